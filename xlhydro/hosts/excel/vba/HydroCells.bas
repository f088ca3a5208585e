' From a formula's arguments to Python, and back to what a cell can show.

' Excel may show #VALUE! for a whole Variant array that holds a longer text.
Private Const LONGEST_ARRAY_TEXT As Long = 255

Public Function HydroCall(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim place As String
    Dim values As Variant

    place = WatchedCaller()
    values = ArgumentValues(given)
    If Len(place) = 0 Then
        HydroCall = ForSheet(CallPython("xlhydro.udfs", functionName, values))
    Else
        ReDim Preserve values(0 To UBound(values) + 2)
        values(UBound(values) - 1) = functionName
        values(UBound(values)) = place
        HydroCall = ForSheet(CallPython(SERVER_MODULE, "call_from_cell", values))
    End If
End Function

' The values of an array of arguments. Whole columns all end at the last row that any of them fills.
Public Function ArgumentValues(ByVal given As Variant) As Variant
    Dim values As Variant
    Dim lastRow As Long
    Dim i As Long

    ' Two rows at least, as a single one would be repeated down the other ranges.
    lastRow = 2
    For i = 0 To UBound(given)
        If IsWholeColumns(given(i)) Then lastRow = LastFilledRow(given(i), lastRow)
    Next i
    values = Array()
    If UBound(given) >= 0 Then ReDim values(0 To UBound(given))
    For i = 0 To UBound(given)
        If IsWholeColumns(given(i)) Then Set given(i) = given(i).Resize(lastRow)
        values(i) = ArgumentValue(given(i))
    Next i
    ArgumentValues = values
End Function

Private Function IsWholeColumns(Optional ByVal given As Variant) As Boolean
    If TypeName(given) <> "Range" Then Exit Function
    If given.Areas.Count = 1 Then IsWholeColumns = (given.Rows.Count = given.Worksheet.Rows.Count)
End Function

' No less than low. By halving, because End(xlUp) skips filtered rows and UsedRange grows with the formula's own spill.
Private Function LastFilledRow(ByVal block As Range, ByVal low As Long) As Long
    Dim high As Long
    Dim middle As Long

    high = block.Rows.Count
    Do While low < high
        middle = (low + high) \ 2
        If Application.WorksheetFunction.CountA(block.Cells(middle + 1, 1).Resize(high - middle, block.Columns.Count)) > 0 Then
            low = middle + 1
        Else
            high = middle
        End If
    Loop
    LastFilledRow = low
End Function

Private Function ArgumentValue(Optional ByVal given As Variant) As Variant
    On Error GoTo Failed
    If IsMissing(given) Then
        ArgumentValue = Empty
    ElseIf Not IsObject(given) Then
        ArgumentValue = given
    ElseIf TypeName(given) <> "Range" Then
        ArgumentValue = CVErr(xlErrValue)
    ElseIf given.Areas.Count > 1 Then
        ' Value2 would give the first area and drop the rest.
        ArgumentValue = CVErr(SEVERAL_AREAS)
    ElseIf given.CountLarge > MOST_CELLS Then
        ArgumentValue = CVErr(TOO_MANY_CELLS)
    Else
        ArgumentValue = RangeValues(given)
    End If
    Exit Function
Failed:
    ' A number too large for its date format overflows, and a long range may not fit in 32-bit Excel's memory.
    ArgumentValue = CVErr(UNREADABLE)
End Function

' Value2 hides dates and Value rounds currency to four decimals, so each is taken from the one that has it right.
Private Function RangeValues(ByVal block As Range) As Variant
    Dim values As Variant
    Dim typed As Variant
    Dim r As Long
    Dim c As Long

    values = AsGrid(block.Value2)
    typed = AsGrid(block.Value)
    For c = 1 To UBound(values, 2)
        For r = 1 To UBound(values, 1)
            If VarType(typed(r, c)) = vbDate Then values(r, c) = typed(r, c)
        Next r
        MarkTimes block, values, c, 1, UBound(values, 1)
    Next c
    If block.CountLarge = 1 Then RangeValues = values(1, 1) Else RangeValues = values
End Function

' Excel turns a side slope typed as 2:1 into the time 02:01, which even Value may give as the number 0.084.
Private Sub MarkTimes(ByVal block As Range, ByRef values As Variant, ByVal c As Long, ByVal firstRow As Long, ByVal lastRow As Long)
    Dim cellFormat As Variant
    Dim middle As Long
    Dim r As Long

    cellFormat = block.Cells(firstRow, c).Resize(lastRow - firstRow + 1, 1).NumberFormat
    If IsNull(cellFormat) Then
        If firstRow = lastRow Then Exit Sub
        middle = (firstRow + lastRow) \ 2
        MarkTimes block, values, c, firstRow, middle
        MarkTimes block, values, c, middle + 1, lastRow
    ElseIf IsTimeFormat(CStr(cellFormat)) Then
        For r = firstRow To lastRow
            If VarType(values(r, c)) = vbDouble Then values(r, c) = CDate(values(r, c))
        Next r
    End If
End Sub

Private Function IsTimeFormat(ByVal cellFormat As String) As Boolean
    cellFormat = Replace(LCase$(cellFormat), "]", "")
    IsTimeFormat = InStr(cellFormat, "h:m") > 0 Or InStr(cellFormat, "m:s") > 0
End Function

' A single value, a row or a grid as a grid; the first two are counted from 1.
Public Function AsGrid(ByRef values As Variant) As Variant
    Dim grid() As Variant
    Dim c As Long

    If Not IsArray(values) Then
        ReDim grid(1 To 1, 1 To 1)
        grid(1, 1) = values
    ElseIf HasTwoDimensions(values) Then
        AsGrid = values
        Exit Function
    Else
        ReDim grid(1 To 1, 1 To UBound(values) - LBound(values) + 1)
        For c = LBound(values) To UBound(values)
            grid(1, c - LBound(values) + 1) = values(c)
        Next c
    End If
    AsGrid = grid
End Function

Private Function HasTwoDimensions(ByRef values As Variant) As Boolean
    On Error Resume Next
    HasTwoDimensions = UBound(values, 2) >= LBound(values, 2)
End Function

' Python sends every number as a Double, and an error as its number in a Long.
Private Function ForSheet(ByVal answer As Variant) As Variant
    Dim grid As Variant
    Dim allText As Boolean
    Dim longText As Boolean
    Dim r As Long
    Dim c As Long

    If Not IsArray(answer) Then
        If VarType(answer) = vbLong Then
            ForSheet = CVErr(answer)
        Else
            ForSheet = answer
        End If
        Exit Function
    End If
    grid = AsGrid(answer)
    allText = True
    For r = LBound(grid, 1) To UBound(grid, 1)
        For c = LBound(grid, 2) To UBound(grid, 2)
            If VarType(grid(r, c)) <> vbString Then
                allText = False
                If VarType(grid(r, c)) = vbLong Then grid(r, c) = CVErr(grid(r, c))
            ElseIf Len(grid(r, c)) > LONGEST_ARRAY_TEXT Then
                longText = True
            End If
        Next c
    Next r
    If Not longText Then
        ForSheet = grid
    ElseIf allText Then
        ForSheet = AsTextGrid(grid)
    Else
        ForSheet = WithShortTexts(grid)
    End If
End Function

Private Function AsTextGrid(ByRef grid As Variant) As Variant
    Dim texts() As String
    Dim r As Long
    Dim c As Long

    ReDim texts(LBound(grid, 1) To UBound(grid, 1), LBound(grid, 2) To UBound(grid, 2))
    For r = LBound(grid, 1) To UBound(grid, 1)
        For c = LBound(grid, 2) To UBound(grid, 2)
            texts(r, c) = grid(r, c)
        Next c
    Next r
    AsTextGrid = texts
End Function

Private Function WithShortTexts(ByVal grid As Variant) As Variant
    Dim r As Long
    Dim c As Long

    For r = LBound(grid, 1) To UBound(grid, 1)
        For c = LBound(grid, 2) To UBound(grid, 2)
            If VarType(grid(r, c)) = vbString Then
                If Len(grid(r, c)) > LONGEST_ARRAY_TEXT Then grid(r, c) = Left$(grid(r, c), LONGEST_ARRAY_TEXT - 3) & "..."
            End If
        Next c
    Next r
    WithShortTexts = grid
End Function
