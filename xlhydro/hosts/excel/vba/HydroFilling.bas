' Fills free cells: with the table of a formula that has just been entered, or with a calculation from the tab.
' A macro's writing empties Excel's Undo, so each offers an Undo of its own.

Private mFilled As Range
Private mFirstFormula As String
Private mUndoOffered As Boolean

' An Excel with dynamic arrays does this itself.
Public Sub SpillEntry(ByVal cell As Range)
    Dim size As Variant
    Dim block As Range
    Dim gives As String
    Dim typed As String

    On Error GoTo Done
    If cell.CountLarge > 1 Then Exit Sub
    If Not cell.HasFormula Or cell.HasArray Or HasDynamicArrays(cell) Then Exit Sub
    typed = cell.Formula
    If CallsIn(typed).Count = 0 Then Exit Sub
    size = AskAbout(cell, "describe_cell", whole:=True)
    If size(0) * size(1) = 1 Then Exit Sub
    gives = cell.Address(False, False) & " gives a table of " & size(0) & " by " & size(1) & " cells"
    If cell.Row + size(0) - 1 > cell.Worksheet.Rows.Count Or cell.Column + size(1) - 1 > cell.Worksheet.Columns.Count Then
        TellOfEntry gives & ", which would run off the sheet, so only its first is shown."
        Exit Sub
    End If
    Set block = cell.Resize(size(0), size(1))
    If Not IsFree(block, 1) Then
        TellOfEntry gives & ", but " & block.Address(False, False) & " is not free, so only its first is shown."
    ElseIf EnteredQuietly(block, typed) Then
        TellOfEntry gives & ", which now fill " & block.Address(False, False) & ". Ctrl+Z takes that back."
        Remember block, typed
        OfferUndo
    Else
        TellOfEntry gives & ". To see them, select " & block.Address(False, False) & ", and press F2 and Ctrl+Shift+Enter."
    End If
Done:
End Sub

' After its kind and its whole area, the step has the address, style and content of each cell in turn.
Public Function InsertBlock(ByVal sheet As Worksheet, ByRef asked As Variant) As Boolean
    Dim eventsWere As Boolean
    Dim i As Long

    If Not IsFree(sheet.Range(asked(1)), 0) Then Exit Function
    eventsWere = Application.EnableEvents
    On Error GoTo Done
    Application.EnableEvents = False
    For i = 2 To UBound(asked) - 3 Step 3
        WriteCell sheet.Range(asked(i)), CStr(asked(i + 1)), asked(i + 2)
    Next i
    Remember sheet.Range(asked(1)), ""
    InsertBlock = True
Done:
    Application.EnableEvents = eventsWere
    If Not InsertBlock Then sheet.Range(asked(1)).Clear
End Function

Public Sub OfferUndo()
    If mFilled Is Nothing Or mUndoOffered Then Exit Sub
    mUndoOffered = True
    Application.OnUndo "Undo xlhydro's filling", "'" & ThisWorkbook.Name & "'!HydroUndoFilling"
End Sub

Public Sub HydroUndoFilling()
    Dim eventsWere As Boolean

    eventsWere = Application.EnableEvents
    On Error GoTo Done
    Application.EnableEvents = False
    If Len(mFirstFormula) = 0 Then
        mFilled.Clear
    Else
        mFilled.ClearContents
        mFilled.Cells(1, 1).Formula = mFirstFormula
    End If
Done:
    Application.EnableEvents = eventsWere
    Set mFilled = Nothing
End Sub

Private Sub Remember(ByVal block As Range, ByVal firstFormula As String)
    Set mFilled = block
    mFirstFormula = firstFormula
    mUndoOffered = False
End Sub

Private Function IsFree(ByVal block As Range, ByVal inUse As Long) As Boolean
    If block.Worksheet.ProtectContents Or IsNull(block.MergeCells) Then Exit Function
    IsFree = Not block.MergeCells And Application.WorksheetFunction.CountA(block) <= inUse
End Function

Private Function EnteredQuietly(ByVal block As Range, ByVal formulaText As String) As Boolean
    Dim eventsWere As Boolean

    eventsWere = Application.EnableEvents
    Application.EnableEvents = False
    EnteredQuietly = TryFormulaArray(block, formulaText)
    Application.EnableEvents = eventsWere
End Function

Private Sub WriteCell(ByVal block As Range, ByVal style As String, ByVal content As Variant)
    If style = "width" Then
        If block.ColumnWidth < content Then block.ColumnWidth = content
    ElseIf style = "array" Then
        block.FormulaArray = content
    ElseIf style = "result" Then
        block.Formula = content
    ElseIf VarType(content) <> vbString Then
        block.Value2 = content
    ElseIf Len(content) > 0 Then
        ' Or Excel would make a date of 1/2.
        block.Value2 = "'" & content
    End If
    If style = "title" Or style = "result" Then block.Font.Bold = True
    If style = "title" Then block.Font.Color = RGB(23, 55, 94)
    If style = "note" Then block.Font.Color = RGB(89, 89, 89)
    If style = "input" Then
        block.Font.Color = RGB(0, 51, 204)
        block.Interior.Color = RGB(255, 249, 219)
    End If
End Sub
