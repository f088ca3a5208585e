Option Explicit
Option Private Module

' The buttons of the xlhydro tab. Each carries its command as its tag.

' The control is late-bound, so that the add-in needs no reference to the Office library.
Public Sub HydroRibbonClick(ByVal control As Object)
    On Error GoTo Failed
    AllowStart
    If control.Tag = "explain" Then
        ExplainSelectedCell
    ElseIf control.Tag = "warnings" Then
        SwitchWarnings
    Else
        RunCommand control.Tag, Application.ActiveWorkbook
    End If
    CalculateIfRecovered
    Exit Sub
Failed:
    Application.StatusBar = False
    MsgBox "That did not work: " & Err.Description, vbExclamation, "xlhydro"
End Sub

Private Sub ExplainSelectedCell()
    Dim cell As Range
    Dim answer As String

    Set cell = SelectedCell()
    If cell Is Nothing Then
        MsgBox "Select a cell first.", vbInformation, "xlhydro"
        Exit Sub
    End If
    answer = HydroExplain(cell)
    If answer = PythonFailure() Then
        TellFailure
        Exit Sub
    End If
    If answer = "OK" Then answer = "xlhydro has no error or warning here"
    MsgBox cell.Address(False, False) & ": " & answer, vbInformation, "xlhydro"
End Sub

' Nothing where no workbook is open, or a chart sheet is in front.
Public Function SelectedCell() As Range
    On Error GoTo Done
    Set SelectedCell = Application.ActiveCell
Done:
End Function
