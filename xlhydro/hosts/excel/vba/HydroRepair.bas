' Finds the formulas of a newly opened workbook that are not connected to this add-in. One that is not ours is only read.

' Of a sheet in a workbook that has no link to the add-in and is no template.
Private Const MOST_SAMPLED As Long = 2000
Private Const ROWS_SAMPLED As Long = 20
Private Const STOPPED_BY_USER As Long = 18

Public Sub RepairWorkbook(ByVal book As Workbook)
    Dim eventsWere As Boolean
    Dim wasSaved As Boolean
    Dim trouble As String

    wasSaved = book.Saved
    eventsWere = Application.EnableEvents
    ' Esc then ends the search as an error, and Excel's settings are put back.
    Application.EnableCancelKey = xlErrorHandler
    ' Even looking for formulas could run the workbook's own macros.
    Application.EnableEvents = False
    Reconnect book, trouble
    Application.EnableEvents = eventsWere
    ' The repair is made again at the next opening, so it is no reason to ask about saving.
    If wasSaved And Not book.Saved Then book.Saved = True
    If IsEarlierTemplate(book) Then
        OfferUpgrade book, trouble
    ElseIf Len(trouble) > 0 Then
        MsgBox book.Name & ": " & trouble, vbExclamation, "xlhydro"
    End If
    TellStartFailureOnce
End Sub

Private Sub OfferUpgrade(ByVal book As Workbook, ByVal trouble As String)
    Dim question As String

    question = book.Name & " was made from an earlier xlhydro template"
    If Len(trouble) > 0 Then question = question & ", and " & trouble Else question = question & "."
    question = question & vbLf & vbLf & "Make a copy on today's template, with your work in it? This one is not changed."
    If MsgBox(question, vbYesNo + vbQuestion, "xlhydro") = vbYes Then RunCommand "upgrade", book
End Sub

Private Sub Reconnect(ByVal book As Workbook, ByRef trouble As String)
    Dim bySheet As Collection
    Dim stale As Collection
    Dim calls As Collection
    Dim sheet As Worksheet
    Dim linked As Boolean
    Dim moved As Boolean
    Dim ours As Boolean
    Dim hidden As String
    Dim failures As Long

    On Error GoTo Failed
    linked = Relink(book, moved)
    ours = linked Or IsTemplate(book)
    If Not ours Then
        If Not ShowsACall(book) Then Exit Sub
    End If
    Set bySheet = New Collection
    For Each sheet In book.Worksheets
        Set stale = New Collection
        Set calls = New Collection
        FindStale sheet, linked, stale, calls
        If stale.Count > 0 Then bySheet.Add stale
        If Not ours Then ours = NamesThisAddin(calls)
        If Len(hidden) = 0 Then hidden = HiddenCall(sheet, calls)
    Next sheet
    Set calls = New Collection
    RespellNames book, calls, change:=False
    If Not ours Then ours = NamesThisAddin(calls)
    If Not ours Then ours = UserSaysOurs(book, bySheet)
    If Not ours Then Exit Sub
    ' Esc would leave a sheet unprotected. Excel turns it on again when it is idle.
    Application.EnableCancelKey = xlDisabled
    RespellNames book, calls, change:=True
    If moved Or bySheet.Count > 0 Then failures = EnterAll(bySheet)
    trouble = hidden
    If failures > 0 And Len(hidden) = 0 Then
        trouble = "xlhydro could not reconnect " & failures & " formula cell(s). " & _
            "If a sheet has a password, unprotect it, then save and reopen the workbook."
    End If
    Exit Sub
Failed:
    If Not ours Then Exit Sub
    trouble = "xlhydro could not reconnect its formulas, so their results may be blank or out of date (" & _
        IIf(Err.Number = STOPPED_BY_USER, "Esc was pressed", Err.Description) & "). Close the workbook and open it again."
End Sub

' Whether its names, its failing formulas or the top of a block of formulas call a function of ours.
Private Function ShowsACall(ByVal book As Workbook) As Boolean
    Dim calls As Collection
    Dim sheet As Worksheet

    Set calls = New Collection
    RespellNames book, calls, change:=False
    For Each sheet In book.Worksheets
        If calls.Count = 0 Then SampleCalls CellsWithFormulas(sheet), calls
        If calls.Count = 0 Then SampleCalls CellsWithErrors(sheet), calls
    Next sheet
    ShowsACall = calls.Count > 0
End Function

Private Sub SampleCalls(ByVal formulaCells As Range, ByVal calls As Collection)
    Dim block As Range
    Dim formulaText As Variant
    Dim sampled As Long

    If formulaCells Is Nothing Then Exit Sub
    For Each block In formulaCells.Areas
        For Each formulaText In AsGrid(block.Resize(IIf(block.Rows.Count > ROWS_SAMPLED, ROWS_SAMPLED, block.Rows.Count)).Formula)
            If Left$(formulaText, 1) = "=" Then Respelled CStr(formulaText), calls
            sampled = sampled + 1
            If calls.Count > 0 Or sampled >= MOST_SAMPLED Then Exit Sub
        Next formulaText
    Next block
End Sub

' A plain REYNOLDS( may be meant for another add-in, or for a lost macro, with other arguments than ours.
' Such calls are left alone while something else may be answering them. IFERROR can hide that nothing is.
Private Function UserSaysOurs(ByVal book As Workbook, ByVal bySheet As Collection) As Boolean
    Dim stale As Variant
    Dim cell As Variant
    Dim links As Variant

    If book.HasVBProject Then Exit Function
    links = book.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        If InStr(LCase$(Join(links)), ".xla") > 0 Then Exit Function
    End If
    For Each stale In bySheet
        For Each cell In stale
            If Shows(cell, xlErrName) Or Shows(cell, xlErrRef) Or UCase$(cell.Formula) Like "*I[FS]ERR*" Then
                UserSaysOurs = (MsgBox(book.Name & " calls functions with the names of xlhydro's, as in " & _
                    cell.Worksheet.Name & "!" & cell.Address(False, False) & ":" & vbLf & Left$(cell.Formula, 200) & vbLf & vbLf & _
                    "Were they written for xlhydro? Yes connects them to it. " & _
                    "Choose No if they belong to another add-in or to a macro.", vbYesNo + vbQuestion + vbDefaultButton2, "xlhydro") = vbYes)
                Exit Function
            End If
        Next cell
    Next stale
End Function

' Points links to the sender's copy of the add-in at this one. True if the workbook is then linked to it.
Private Function Relink(ByVal book As Workbook, ByRef moved As Boolean) As Boolean
    Dim links As Variant
    Dim link As Variant

    On Error GoTo Failed
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If IsOurAddin(CStr(link)) Then
            If LCase$(CStr(link)) <> LCase$(ThisWorkbook.FullName) Then
                book.ChangeLink CStr(link), ThisWorkbook.FullName, xlLinkTypeExcelLinks
                moved = True
            End If
            Relink = True
        End If
    Next link
    Exit Function
Failed:
    ' Entering the formulas again without their path does the same, more slowly.
    Relink = False
End Function

Private Sub RespellNames(ByVal book As Workbook, ByVal calls As Collection, ByVal change As Boolean)
    Dim definedName As Object
    Dim before As Long
    Dim mended As String

    On Error Resume Next
    For Each definedName In book.Names
        before = calls.Count
        mended = Respelled(definedName.RefersTo, calls)
        If change And calls.Count > before Then definedName.RefersTo = mended
    Next definedName
End Sub

' Of like array formulas one under another only the first is listed: on a protected sheet they cannot be told apart.
Private Sub FindStale(ByVal sheet As Worksheet, ByVal linked As Boolean, ByVal stale As Collection, ByVal calls As Collection)
    Dim formulaCells As Range
    Dim block As Range
    Dim formulas As Variant
    Dim arrayAbove As String
    Dim r As Long
    Dim c As Long

    Set formulaCells = CellsWithFormulas(sheet)
    If formulaCells Is Nothing Then Exit Sub
    For Each block In formulaCells.Areas
        formulas = AsGrid(block.Formula)
        For c = 1 To UBound(formulas, 2)
            arrayAbove = ""
            For r = 1 To UBound(formulas, 1)
                If formulas(r, c) <> arrayAbove Then
                    arrayAbove = ""
                ElseIf Len(arrayAbove) > 0 Then
                    If Not block.Cells(r, c).HasArray Then arrayAbove = ""
                End If
                If Len(arrayAbove) = 0 And Left$(formulas(r, c), 1) = "=" Then
                    If IsStale(block, r, c, formulas(r, c), linked, calls) Then stale.Add block.Cells(r, c)
                    ' Every cell of an array gives the same text, which need not be read thousands of times.
                    If r < UBound(formulas, 1) Then
                        If formulas(r + 1, c) = formulas(r, c) And IsFixedArray(block.Cells(r, c)) Then
                            arrayAbove = formulas(r, c)
                            r = r + ArrayRowsBelow(block.Cells(r, c))
                        End If
                    End If
                End If
            Next r
        Next c
    Next block
End Sub

' In a workbook with no link to the add-in, a stored value or an IFERROR can hide #NAME?, so every call is stale.
Private Function IsStale(ByVal block As Range, ByVal r As Long, ByVal c As Long, ByVal formulaText As String, ByVal linked As Boolean, ByVal calls As Collection) As Boolean
    Dim before As Long
    Dim mended As String

    before = calls.Count
    mended = Respelled(formulaText, calls)
    If calls.Count = before Then Exit Function
    If linked And UCase$(mended) = UCase$(formulaText) Then
        If Not Shows(block.Cells(r, c), xlErrName) Then Exit Function
    End If
    IsStale = block.Cells(r, c).HasFormula
End Function

' None on a protected sheet, where CurrentArray may fail.
Private Function ArrayRowsBelow(ByVal cell As Range) As Long
    On Error Resume Next
    ArrayRowsBelow = cell.CurrentArray.Row + cell.CurrentArray.Rows.Count - 1 - cell.Row
End Function

Private Function CellsWithErrors(ByVal sheet As Worksheet) As Range
    On Error Resume Next
    Set CellsWithErrors = sheet.Cells.SpecialCells(xlCellTypeFormulas, xlErrors)
End Function

Private Function CellsWithFormulas(ByVal sheet As Worksheet) As Range
    ' SpecialCells raises an error where it finds nothing, and may on a protected sheet.
    On Error Resume Next
    If sheet.ProtectContents Then Set CellsWithFormulas = sheet.UsedRange
    Set CellsWithFormulas = sheet.Cells.SpecialCells(xlCellTypeFormulas)
End Function

Public Function Shows(ByVal cell As Range, ByVal errorNumber As Long) As Boolean
    If IsError(cell.Value2) Then Shows = (CStr(cell.Value2) = CStr(CVErr(errorNumber)))
End Function
