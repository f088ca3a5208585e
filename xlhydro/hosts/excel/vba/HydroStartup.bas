' Work that follows the opening of a workbook. It waits until Excel is idle, because much of Excel
' is out of reach while it starts or leaves Protected View.

Private mOpened As Collection
Private mDescribed As Boolean
Private mAnyHelp As Boolean
Private mWaitingForPaste As Boolean
Private mPasted As Boolean

Public Sub NoteOpened(ByVal book As Workbook)
    If mOpened Is Nothing Then Set mOpened = New Collection
    mOpened.Add book
    RunWhenIdle
End Sub

' On leaving Protected View this may fail or be forgotten, so each activation asks again until the work is done.
Public Sub RunWhenIdle(Optional ByVal seconds As Long = 0)
    On Error Resume Next
    If Not mOpened Is Nothing Or Not mDescribed Then Application.OnTime Now + seconds / 86400#, "'" & ThisWorkbook.Name & "'!HydroWhenIdle"
End Sub

Public Sub HydroWhenIdle()
    Dim front As Workbook
    Dim books As Collection
    Dim book As Variant

    ' A workbook may have been closed in the meantime.
    On Error Resume Next
    Set front = Application.ActiveWorkbook
    ' None is active while a Protected View window is in front, and Excel then refuses most changes.
    If front Is Nothing Then Exit Sub
    If MustWaitForPaste() Then Exit Sub
    If Not mOpened Is Nothing Then
        Set books = mOpened
        Set mOpened = Nothing
        For Each book In books
            If Not book.IsAddin Then RepairWorkbook book
        Next book
    End If
    If Not mDescribed Then RegisterHelp front
End Sub

' A repair would end a copy that the user has made, most likely to paste into the workbook just opened.
Private Function MustWaitForPaste() As Boolean
    If Not mPasted Then MustWaitForPaste = IsCopying()
    If MustWaitForPaste Then
        If IsTemplate(Application.ActiveWorkbook) Then Application.StatusBar = "xlhydro calculates once you have pasted, or pressed Esc."
        ' Esc ends a copy with no event.
        RunWhenIdle 2
    ElseIf mWaitingForPaste Then
        Application.StatusBar = False
    End If
    mWaitingForPaste = MustWaitForPaste
    mPasted = False
End Function

Public Function IsCopying() As Boolean
    On Error Resume Next
    IsCopying = (Application.CutCopyMode <> 0)
End Function

Public Sub StopWaitingForPaste()
    mPasted = mWaitingForPaste
    If mPasted Then RunWhenIdle
End Sub

' The formulas work without their help, so no failure here is shown.
Private Sub RegisterHelp(ByVal front As Workbook)
    On Error Resume Next
    ' Esc would leave the add-in on show.
    Application.EnableCancelKey = xlDisabled
    mDescribed = True
    DescribeFunctions
    If Not mAnyHelp Then
        ' MacroOptions may refuse to edit a hidden workbook, which an add-in is.
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribeFunctions
        ThisWorkbook.IsAddin = True
        front.Activate
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub

Public Sub DescribeFunction(ByVal functionName As String, ByVal subject As String, ByVal summary As String, Optional ByVal helps As Variant)
    On Error GoTo Done
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, Category:=subject, ArgumentDescriptions:=helps
    mAnyHelp = True
Done:
End Sub
