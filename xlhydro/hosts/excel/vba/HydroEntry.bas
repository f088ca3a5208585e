' Enters formulas again, each as the kind that it was, so that Excel looks their functions up afresh.
' A sheet's protection is lifted for that, where it has no password, and put back as it was.

Private mEntered As String

' Takes a collection of cells for each sheet, and returns how many are still not connected.
Public Function EnterAll(ByVal bySheet As Collection) As Long
    Dim stale As Variant
    Dim cell As Variant
    Dim lifted As Variant
    Dim unsure As Collection
    Dim calculationWas As Long

    On Error Resume Next
    Set unsure = New Collection
    mEntered = ""
    Application.StatusBar = "xlhydro is connecting its formulas..."
    calculationWas = Application.Calculation
    ' Each entry then calculates only itself.
    Application.Calculation = xlCalculationManual
    For Each stale In bySheet
        lifted = LiftProtection(stale.Item(1).Worksheet)
        For Each cell In stale
            If Not EnterFrom(cell, unsure) Then EnterAll = EnterAll + 1
        Next cell
        RestoreProtection stale.Item(1).Worksheet, lifted
    Next stale
    Application.Calculation = calculationWas
    ' Under manual calculation, what rests on those formulas would keep its errors.
    If calculationWas = xlCalculationManual Then Application.Calculate
    Application.StatusBar = False
    For Each cell In unsure
        If Shows(cell, xlErrName) Or Not IsWellSpelled(cell.Formula) Then EnterAll = EnterAll + 1
    Next cell
End Function

' False if Excel refuses. An array is entered once, from its first cell, and so are any like it directly below.
Private Function EnterFrom(ByVal cell As Range, ByVal unsure As Collection) As Boolean
    Dim formulaText As String
    Dim block As Range

    On Error GoTo Failed
    If cell.Worksheet.ProtectContents Then Exit Function
    formulaText = cell.Formula
    If Not IsFixedArray(cell) Then
        EnterFrom = EnterPlain(cell)
        Exit Function
    End If
    Do
        Set block = cell.CurrentArray
        If block.Column <> cell.Column Or block.Row <> cell.Row Or IsListed(block) Then Exit Do
        If Not TryFormulaArray(block, Respelled(formulaText)) Then
            ReplaceCalls block, CallsIn(formulaText)
            unsure.Add cell
        End If
        If block.Row + block.Rows.Count > block.Worksheet.Rows.Count Then Exit Do
        Set cell = block.Cells(block.Rows.Count + 1, 1)
    Loop While IsFixedArray(cell) And cell.Formula = formulaText
    EnterFrom = True
Failed:
End Function

' Whether it has been entered already; it is noted if not.
Private Function IsListed(ByVal block As Range) As Boolean
    Dim key As String

    key = "|" & block.Worksheet.Index & block.Address & "|"
    IsListed = InStr(mEntered, key) > 0
    If Not IsListed Then mEntered = mEntered & key
End Function

Private Function EnterPlain(ByVal cell As Object) As Boolean
    If HasDynamicArrays(cell) Then
        ' Through Formula, a formula that spills would be cut to its first value.
        cell.Formula2 = Respelled(cell.Formula2)
    Else
        cell.Formula = Respelled(cell.Formula)
    End If
    EnterPlain = IsWellSpelled(cell.Formula)
End Function

Public Function IsFixedArray(ByVal cell As Range) As Boolean
    If cell.HasArray Then IsFixedArray = Not IsSpilled(cell)
End Function

' Excel chooses the case of a function's name itself.
Private Function IsWellSpelled(ByVal formulaText As String) As Boolean
    IsWellSpelled = (UCase$(Respelled(formulaText)) = UCase$(formulaText))
End Function

' FormulaArray takes only 255 characters. Replace enters a formula of any length, but never says if it did not.
Private Sub ReplaceCalls(ByVal block As Range, ByVal calls As Collection)
    Dim spelling As Variant
    Dim passing As String

    ' Replace follows the Find dialog's "Within: Workbook" until a Find sets that back.
    block.Find What:=""
    If Not IsWellSpelled(block.Cells(1, 1).Formula) Then
        For Each spelling In calls
            If UCase$(spelling(0)) <> spelling(1) Then ReplaceIn block, spelling(0), spelling(1)
        Next spelling
    Else
        ' By way of another name: text put in its own place could be skipped, or entered once for each cell of the array.
        spelling = calls.Item(1)
        passing = Replace(spelling(1), "(", PASSING_SUFFIX & "(")
        ReplaceIn block, spelling(1), passing
        ReplaceIn block, passing, spelling(1)
    End If
End Sub

Private Sub ReplaceIn(ByVal block As Range, ByVal oldText As String, ByVal newText As String)
    block.Replace What:=Replace(oldText, "~", "~~"), Replacement:=newText, LookAt:=xlPart, MatchCase:=False, SearchFormat:=False, ReplaceFormat:=False
End Sub

Public Function TryFormulaArray(ByVal block As Range, ByVal formulaText As String) As Boolean
    On Error GoTo Failed
    block.FormulaArray = formulaText
    TryFormulaArray = True
Failed:
End Function

' These two are late-bound, so that the add-in still compiles in an Excel without dynamic arrays.
Public Function HasDynamicArrays(ByVal cell As Object) As Boolean
    On Error Resume Next
    HasDynamicArrays = Len(cell.Formula2) > 0
End Function

Public Function IsSpilled(ByVal cell As Object) As Boolean
    On Error Resume Next
    IsSpilled = cell.HasSpill
End Function

' The arguments with which to protect it again; Empty if it is not protected or has a password.
Private Function LiftProtection(ByVal sheet As Worksheet) As Variant
    Dim settings As Variant

    On Error GoTo Done
    If Not sheet.ProtectContents Then Exit Function
    With sheet.Protection
        settings = Array(sheet.ProtectDrawingObjects, sheet.ProtectScenarios, sheet.ProtectionMode, _
            .AllowFormattingCells, .AllowFormattingColumns, .AllowFormattingRows, .AllowInsertingColumns, _
            .AllowInsertingRows, .AllowInsertingHyperlinks, .AllowDeletingColumns, .AllowDeletingRows, _
            .AllowSorting, .AllowFiltering, .AllowUsingPivotTables)
    End With
    ' Excel asks for the password only when the argument is left out; an empty one is refused with an error.
    sheet.Unprotect Password:=""
    If Not sheet.ProtectContents Then LiftProtection = settings
Done:
End Function

Private Sub RestoreProtection(ByVal sheet As Worksheet, ByVal settings As Variant)
    If IsEmpty(settings) Then Exit Sub
    On Error GoTo Failed
    sheet.Protect Contents:=True, DrawingObjects:=settings(0), Scenarios:=settings(1), UserInterfaceOnly:=settings(2), _
        AllowFormattingCells:=settings(3), AllowFormattingColumns:=settings(4), AllowFormattingRows:=settings(5), _
        AllowInsertingColumns:=settings(6), AllowInsertingRows:=settings(7), AllowInsertingHyperlinks:=settings(8), _
        AllowDeletingColumns:=settings(9), AllowDeletingRows:=settings(10), AllowSorting:=settings(11), _
        AllowFiltering:=settings(12), AllowUsingPivotTables:=settings(13)
    Exit Sub
Failed:
    MsgBox "xlhydro reconnected the formulas of the sheet " & sheet.Name & ", but could not protect it again. " & _
        "Use Review > Protect Sheet.", vbExclamation, "xlhydro"
End Sub
