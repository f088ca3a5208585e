Private WithEvents ExcelApp As Application

Private Sub Workbook_Open()
    Dim book As Workbook

    Listen
    For Each book In Application.Workbooks
        NoteOpened book
    Next book
End Sub

Public Sub Listen()
    If ExcelApp Is Nothing Then Set ExcelApp = Application
End Sub

Private Sub ExcelApp_WorkbookOpen(ByVal Wb As Workbook)
    NoteOpened Wb
End Sub

Private Sub ExcelApp_WorkbookActivate(ByVal Wb As Workbook)
    RunWhenIdle
End Sub

Private Sub ExcelApp_AfterCalculate()
    TellStartFailureOnce
    CalculateIfRecovered
    WarnOfTroubles
End Sub

Private Sub ExcelApp_SheetChange(ByVal Sh As Object, ByVal Target As Range)
    StopWaitingForPaste
    ReadEntryBack Target
    ' Last, as Excel offers a macro's Undo only for the last thing that it did.
    SpillEntry Target
End Sub
