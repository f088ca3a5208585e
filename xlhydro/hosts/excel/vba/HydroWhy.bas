' HYDRO_WHY keeps nothing from earlier calculations: it sends a cell's formula and inputs to be worked through again.
' Excel calculates it after that cell, and so after the inputs.

' Each cell costs two calls to Python.
Private Const MOST_EXPLAINED As Long = 2000

Public Function HydroExplain(Optional ByVal given As Variant) As Variant
    Dim reasons() As String
    Dim r As Long
    Dim c As Long

    If TypeName(given) <> "Range" Then
        HydroExplain = HydroCall("HYDRO_WHY", Array(given))
    ElseIf given.Areas.Count > 1 Or given.CountLarge > MOST_EXPLAINED Then
        HydroExplain = "Give HYDRO_WHY one cell, or one block of at most " & MOST_EXPLAINED & " cells."
    ElseIf given.CountLarge = 1 Then
        HydroExplain = CellReason(given)
    Else
        ReDim reasons(1 To given.Rows.Count, 1 To given.Columns.Count)
        For r = 1 To given.Rows.Count
            For c = 1 To given.Columns.Count
                reasons(r, c) = CellReason(given.Cells(r, c))
            Next c
        Next r
        HydroExplain = reasons
    End If
End Function

' With whole, it is about every cell of the formula's result.
Public Function CellReason(ByVal cell As Range, Optional ByVal whole As Boolean = False) As String
    Dim answer As Variant

    If FormulaOrigin(cell).HasFormula Then CellReason = HiddenCall(cell.Worksheet, CallsIn(FormulaOrigin(cell).Formula))
    If Len(CellReason) > 0 Then Exit Function
    answer = AskAbout(cell, "explain_cell", whole)
    If IsError(answer) Then answer = PythonFailure()
    CellReason = answer
End Function

' Python's answer, given the cell's formula, its value, its place in its array, and all that the formula refers to.
Public Function AskAbout(ByVal cell As Range, ByVal question As String, ByVal whole As Boolean) As Variant
    Dim origin As Range
    Dim formulaText As String
    Dim answer As Variant
    Dim wanted() As String
    Dim given() As Variant
    Dim i As Long

    Set origin = FormulaOrigin(cell)
    If origin.HasFormula Then formulaText = origin.Formula
    answer = CallPython(SERVER_MODULE, "references_in", Array(formulaText))
    If Not IsError(answer) Then
        wanted = Split(answer, vbLf)
        ReDim given(0 To 4 + UBound(wanted))
        given(0) = formulaText
        ' Reading a cell that is not yet calculated makes Excel run this again afterwards.
        Set given(1) = cell
        given(2) = IIf(whole, -1, cell.Row - origin.Row)
        given(3) = cell.Column - origin.Column
        For i = 0 To UBound(wanted)
            Fetch wanted(i), origin, given, 4 + i
        Next i
        answer = CallPython(SERVER_MODULE, question, ArgumentValues(given))
    End If
    AskAbout = answer
End Function

' A table's [@column] means the row of the formula that holds it, which Evaluate does not know.
Private Sub Fetch(ByVal reference As String, ByVal origin As Range, ByRef given() As Variant, ByVal position As Long)
    Dim wholeColumn As String
    Dim found As Range

    On Error GoTo Failed
    If Left$(reference, 1) = "[" And Right$(reference, 1) = "]" Then reference = origin.ListObject.Name & reference
    wholeColumn = Replace(Replace(reference, "[@", "["), "[#This Row],", "")
    If wholeColumn = reference Then
        Store given, position, origin.Worksheet.Evaluate(reference)
    Else
        Set found = origin.Worksheet.Evaluate(wholeColumn)
        Set found = Application.Intersect(found, found.Worksheet.Rows(origin.Row))
        If found Is Nothing Then GoTo Failed
        Store given, position, found
    End If
    Exit Sub
Failed:
    given(position) = CVErr(UNREADABLE)
End Sub

' A defined name may stand for cells or for a value.
Private Sub Store(ByRef given() As Variant, ByVal position As Long, ByVal found As Variant)
    If IsObject(found) Then
        Set given(position) = found
    ElseIf IsError(found) Then
        ' Evaluate gives an error for what it cannot reach, such as a closed workbook.
        given(position) = CVErr(UNREADABLE)
    Else
        given(position) = found
    End If
End Sub

' The first cell of the spill or array formula that a cell is in, or else the cell itself.
Public Function FormulaOrigin(ByVal cell As Object) As Range
    If IsSpilled(cell) Then
        Set FormulaOrigin = cell.SpillParent
    ElseIf cell.HasArray Then
        Set FormulaOrigin = ArrayEdge(ArrayEdge(cell, 1, 0), 0, 1)
    Else
        Set FormulaOrigin = cell
    End If
End Function

' The last cell upwards or leftwards with the same array formula, found in doubling strides.
' CurrentArray would say, but cannot be relied on inside a worksheet function.
Private Function ArrayEdge(ByVal cell As Range, ByVal up As Long, ByVal back As Long) As Range
    Dim stride As Long

    stride = 1
    Do While stride > 0
        If InSameArray(cell, stride * up, stride * back) Then
            Set cell = cell.Offset(-stride * up, -stride * back)
            stride = stride * 2
        Else
            stride = stride \ 2
        End If
    Loop
    Set ArrayEdge = cell
End Function

Private Function InSameArray(ByVal cell As Range, ByVal rowsUp As Long, ByVal columnsBack As Long) As Boolean
    Dim other As Range

    If rowsUp >= cell.Row Or columnsBack >= cell.Column Then Exit Function
    Set other = cell.Offset(-rowsUp, -columnsBack)
    If other.HasArray Then InSameArray = (other.Formula = cell.Formula)
End Function
