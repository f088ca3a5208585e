' The connection to Python. Where Python is was fixed when the add-in was built: no workbook has a say in it.

Public Const SERVER_MODULE As String = "xlhydro.hosts.excel.server"
Private Const START_IF_NEEDED As Long = 1
Private Const END_SERVER As Long = -1
' After a failed start, a sheet of formulas must not try again for each cell. The wait doubles up to the longest.
Private Const FIRST_WAIT_SECONDS As Long = 5
Private Const LONGEST_WAIT_SECONDS As Long = 320

Private mServer As Object
Private mCommand As String
Private mStarts As Long
Private mStartFailure As String
Private mCallFailure As String
Private mTold As Boolean
Private mWaitSeconds As Long
Private mRetryAt As Double
Private mRecovered As Boolean

' Rows of results or a single one, as they come from Python; #VALUE! if it cannot be reached.
Public Function CallPython(ByVal moduleName As String, ByVal functionName As String, ByRef values As Variant) As Variant
    Dim excelsFilter As LongPtr
    Dim noFilter As LongPtr
    Dim answer As Variant
    Dim attempt As Long

    CallPython = CVErr(xlErrValue)
    ' Excel's own filter would say that it is "waiting for another application" during a long calculation.
    CoRegisterMessageFilter 0, excelsFilter
    ' The second attempt restarts a Python that has been ended since the last call.
    For attempt = 1 To 2
        If mServer Is Nothing And CDbl(Now) >= mRetryAt Then TryToStart
        If mServer Is Nothing Then Exit For
        If TryCall(moduleName, functionName, values, answer) Then
            CallPython = answer
            Exit For
        End If
        ' A Python that still answers failed on this call alone, and so would a new one.
        If TryCall("xlhydro.udfs", "HYDRO_VERSION", Array(), answer) Then Exit For
        Set mServer = Nothing
    Next attempt
    CoRegisterMessageFilter excelsFilter, noFilter
End Function

' Why the last CallPython gave #VALUE!, and what to do.
Public Function PythonFailure() As String
    If Len(mStartFailure) > 0 Then
        PythonFailure = "xlhydro could not start Python, so its formulas show #VALUE!. " & _
            "Double-click Check xlhydro, in Documents\xlhydro. It says whether the cause is the installation " & _
            "or a security policy, and what to do or to tell your IT department. (" & mStartFailure & ")"
    Else
        PythonFailure = "Python did not answer xlhydro. If that goes on, close Excel and open it again. (" & mCallFailure & ")"
    End If
End Function

' Called after a calculation, never from a formula: the Function Wizard runs formulas while they are being typed.
Public Sub TellStartFailureOnce()
    If Not mTold And Len(mStartFailure) > 0 Then TellFailure
End Sub

' The cells that failed while Python would not start keep their errors until they are calculated again.
Public Sub CalculateIfRecovered()
    If Not mRecovered Then Exit Sub
    mRecovered = False
    If Application.Calculation <> xlCalculationManual Then Application.CalculateFull
End Sub

' A button of the tab does not wait.
Public Sub AllowStart()
    mRetryAt = 0
End Sub

Public Sub TellFailure()
    If Len(mStartFailure) > 0 Then mTold = True
    MsgBox PythonFailure(), vbExclamation, "xlhydro"
End Sub

Private Sub TryToStart()
    mStartFailure = ""
    StartPython
    If mServer Is Nothing Then
        mWaitSeconds = IIf(mWaitSeconds = 0, FIRST_WAIT_SECONDS, 2 * mWaitSeconds)
        If mWaitSeconds > LONGEST_WAIT_SECONDS Then mWaitSeconds = LONGEST_WAIT_SECONDS
        mRetryAt = CDbl(Now) + mWaitSeconds / 86400#
    ElseIf mWaitSeconds > 0 Then
        mWaitSeconds = 0
        mTold = False
        mRecovered = True
    End If
End Sub

Private Sub StartPython()
    Dim result As Variant
    Dim dllPath As String

    On Error GoTo Failed
    ' Ending a macro, as after Esc, clears every variable: the server, and also the watch on Excel's events.
    ThisWorkbook.Listen
    dllPath = DllFolder() & "\" & DLL_NAME
    ' Once it is loaded by its full path, the Declare finds the DLL by its name alone.
    If LoadLibraryA(dllPath) = 0 Then
        mStartFailure = "could not load " & dllPath
        Exit Sub
    End If
    If Len(mCommand) > 0 Then XLPyDLLActivateAuto result, mCommand, END_SERVER
    ' The DLL keeps one class id for each command, and that of a Python that died may not serve again.
    mStarts = mStarts + 1
    mCommand = PythonCommand() & " " & CLng(Timer) & "-" & mStarts
    If XLPyDLLActivateAuto(result, mCommand, START_IF_NEEDED) <> 0 Then
        mStartFailure = "xlwings: " & CStr(result)
    Else
        Set mServer = result
    End If
    Exit Sub
Failed:
    mStartFailure = "error " & Err.Number & ": " & Err.Description
End Sub

Private Function TryCall(ByVal moduleName As String, ByVal functionName As String, ByRef values As Variant, ByRef answer As Variant) As Boolean
    On Error GoTo Failed
    ' No workbook is passed: xlwings would look in it for code to run.
    answer = mServer.CallUDF(moduleName, functionName, values)
    TryCall = True
    Exit Function
Failed:
    mCallFailure = Left$(Err.Description, 200)
End Function
