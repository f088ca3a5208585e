' Says in the status bar how a formula of ours that has just been entered was read, and what is now wrong.
' Nothing here writes to a workbook, which would empty Excel's Undo.

' After one calculation. Each is worked out again.
Private Const MOST_LOOKED_AT As Long = 20
Private Const LONGEST_STATUS As Long = 255

Private mOfEntry As String
Private mWarning As String
Private mShown As Boolean
Private mCalled As Boolean
Private mSetting As String

' The address of the cell that is calling; nothing for a macro, or while warnings are off.
Public Function WatchedCaller() As String
    On Error GoTo Done
    If Not WarningsAreOn() Then Exit Function
    WatchedCaller = Application.Caller.Cells(1, 1).Address(External:=True)
    mCalled = True
Done:
End Function

Public Sub ReadEntryBack(ByVal target As Range)
    Dim cell As Range
    Dim entry As Variant

    On Error GoTo Done
    mOfEntry = ""
    Set cell = target.Cells(1, 1)
    If Not WarningsAreOn() Or Not cell.HasFormula Then GoTo Done
    If CallsIn(cell.Formula).Count = 0 Then GoTo Done
    entry = AskAbout(cell, "describe_cell", whole:=True)
    If Len(entry(2)) > 0 Then mOfEntry = cell.Address(False, False) & ": " & entry(2) & "."
Done:
    ShowStatus
End Sub

' Python keeps the cells whose latest call had an error or a warning, the newest first.
Public Sub WarnOfTroubles()
    Dim place As Variant
    Dim looked As Long

    If Not mCalled And Len(mWarning) = 0 Then Exit Sub
    mCalled = False
    mWarning = ""
    place = ""
    On Error GoTo Done
    For looked = 1 To MOST_LOOKED_AT
        place = CallPython(SERVER_MODULE, "next_suspect", Array(place, Not IsTemplate(Application.ActiveWorkbook)))
        If Len(place) = 0 Then Exit For
        mWarning = WarningAbout(CStr(place))
        If Len(mWarning) > 0 Then Exit For
    Next looked
    ' Any that are left are looked at after the next calculation.
    If looked > MOST_LOOKED_AT Then mCalled = True
Done:
    ShowStatus
End Sub

' Nothing for a cell that is sound, or whose workbook has been closed.
Private Function WarningAbout(ByVal place As String) As String
    Dim cell As Range
    Dim answer As String

    On Error GoTo Done
    Set cell = Application.Range(place)
    ' Its errors are meant.
    If IsSelfTest(cell.Worksheet.Parent) Then Exit Function
    answer = CellReason(cell, whole:=True)
    If answer = "OK" Then Exit Function
    WarningAbout = cell.Address(False, False) & ": " & answer
    If cell.Worksheet.Name <> Application.ActiveSheet.Name Then WarningAbout = cell.Worksheet.Name & "!" & WarningAbout
Done:
End Function

' It is shown until the next entry, before anything already said of this one.
Public Sub TellOfEntry(ByVal message As String)
    mOfEntry = Trim$(message & "  " & mOfEntry)
    ShowStatus
End Sub

' The warning comes first, as the bar is short.
Private Sub ShowStatus()
    Dim message As String

    message = Trim$(mWarning & "  " & mOfEntry)
    If Len(message) > 0 Then
        Application.StatusBar = Left$("xlhydro, " & message, LONGEST_STATUS)
    ElseIf mShown Then
        Application.StatusBar = False
    End If
    mShown = Len(message) > 0
End Sub

Public Sub SwitchWarnings()
    mSetting = IIf(WarningsAreOn(), "off", "on")
    SaveSetting "xlhydro", "Options", "Warnings", mSetting
    mWarning = ""
    mOfEntry = ""
    ShowStatus
    MsgBox "Warnings as you type are now " & IIf(WarningsAreOn(), "on, in the status bar.", "off."), vbInformation, "xlhydro"
End Sub

Private Function WarningsAreOn() As Boolean
    If Len(mSetting) = 0 Then mSetting = GetSetting("xlhydro", "Options", "Warnings", "on")
    WarningsAreOn = (mSetting <> "off")
End Function
