' The DLL's name carries the version of xlwings, which is filled in when the add-in is built.
#If Win64 Then
    Public Const DLL_NAME As String = "xlwings64-{version}.dll"
    Public Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{version}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
    Public Const DLL_NAME As String = "xlwings32-{version}.dll"
    Public Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{version}.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Public Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr
Public Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" (ByVal newFilter As LongPtr, ByRef oldFilter As LongPtr) As Long
