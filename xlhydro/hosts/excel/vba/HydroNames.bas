' Excel takes NAME( as the workbook's own name or table of that name, and never reaches our function.

' What to tell the user if one of the calls that Respelled found is hidden on this sheet; else nothing.
Public Function HiddenCall(ByVal sheet As Worksheet, ByVal calls As Collection) As String
    Dim taken As String
    Dim spelling As Variant
    Dim ownName As String

    If calls.Count = 0 Then Exit Function
    taken = NamesSeenFrom(sheet)
    For Each spelling In calls
        ownName = Replace(spelling(1), "(", "")
        If InStr(taken, "|" & ownName & "|") > 0 Then
            HiddenCall = "this workbook has a name or table called " & LCase$(ownName) & ", which hides the function " & ownName & " in Excel. " & _
                "Rename it (Formulas > Name Manager), then type " & ownName & " again wherever it is called."
            Exit Function
        End If
    Next spelling
End Function

Public Function IsTemplate(ByVal book As Workbook) As Boolean
    On Error Resume Next
    IsTemplate = Len(book.Names("xlhydro_template").Name) > 0
End Function

Public Function IsSelfTest(ByVal book As Workbook) As Boolean
    On Error Resume Next
    IsSelfTest = (book.Names("xlhydro_template").RefersTo = "=""self-test""")
End Function

Public Function IsEarlierTemplate(ByVal book As Workbook) As Boolean
    On Error Resume Next
    IsEarlierTemplate = book.Names("xlhydro_format").RefersToRange.Value2 < TEMPLATE_FORMAT
End Function

' Hidden names are left out, as Excel keeps such names of its own for functions that it does not know.
Private Function NamesSeenFrom(ByVal sheet As Worksheet) As String
    Dim found As String
    Dim item As Object
    Dim other As Worksheet

    ' One damaged name must not stop the repair.
    On Error Resume Next
    For Each item In sheet.Parent.Names
        If item.Visible And InStr(item.Name, "!") = 0 Then found = found & "|" & item.Name
    Next item
    For Each item In sheet.Names
        If item.Visible Then found = found & "|" & Mid$(item.Name, InStrRev(item.Name, "!") + 1)
    Next item
    For Each other In sheet.Parent.Worksheets
        For Each item In other.ListObjects
            found = found & "|" & item.Name
        Next item
    Next other
    NamesSeenFrom = UCase$(found) & "|"
End Function
