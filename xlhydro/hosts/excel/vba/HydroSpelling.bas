' The other ways in which a saved workbook spells our functions:
'   'C:\Users\sender\...\xlhydro.xlam'!DARCY_HL(     saved on another PC
'   _xludf.DARCY_HL(                                 saved by an Excel without the add-in
'   ORG.XLHYDRO.FUNCTIONS.DARCY_HL(                  saved by Calc
'   DARCY_HL.XLHYDRO(                                left by a repair that was interrupted

Private Const CALC_PREFIX As String = "ORG.XLHYDRO.FUNCTIONS."
Private Const UNKNOWN_PREFIX As String = "_XLUDF."
Public Const PASSING_SUFFIX As String = ".XLHYDRO"

Private mNames As String
Private mPlainNames As Variant

' The formula with our functions under their own names. Each call of ours adds (as found, as it should be) to calls.
Public Function Respelled(ByVal formulaText As String, Optional ByVal calls As Collection) As String
    Dim pieces() As String
    Dim i As Long

    Respelled = formulaText
    If Not MayCallOurs(formulaText) Then Exit Function
    If calls Is Nothing Then Set calls = New Collection
    ' Every other piece is inside quotation marks, and is the user's own text.
    pieces = Split(formulaText, """")
    For i = 0 To UBound(pieces) Step 2
        pieces(i) = RespelledCalls(pieces(i), calls)
    Next i
    Respelled = Join(pieces, """")
End Function

Public Function CallsIn(ByVal formulaText As String) As Collection
    Dim calls As Collection

    Set calls = New Collection
    Respelled formulaText, calls
    Set CallsIn = calls
End Function

' Whether any call is spelled in a way that only our own can be: all the above but _xludf.
Public Function NamesThisAddin(ByVal calls As Collection) As Boolean
    Dim spelling As Variant

    For Each spelling In calls
        If InStr(UCase$(spelling(0)), "XLHYDRO") > 0 Then NamesThisAddin = True
    Next spelling
End Function

' A quick first look, since every formula of every opened workbook passes here.
Private Function MayCallOurs(ByVal formulaText As String) As Boolean
    Dim upperText As String
    Dim i As Long

    If InStr(formulaText, "(") = 0 Then Exit Function
    If Len(mNames) = 0 Then
        mNames = FunctionNames()
        mPlainNames = Filter(Split(Mid$(mNames, 2) & "XLHYDRO", "|"), "_", False)
    End If
    upperText = UCase$(formulaText)
    MayCallOurs = True
    If InStr(upperText, "_") > 0 Then Exit Function
    For i = 0 To UBound(mPlainNames)
        If InStr(upperText, mPlainNames(i)) > 0 Then Exit Function
    Next i
    MayCallOurs = False
End Function

Private Function RespelledCalls(ByVal code As String, ByVal calls As Collection) As String
    Dim bracket As Long
    Dim start As Long
    Dim ownName As String

    bracket = InStr(code, "(")
    Do While bracket > 0
        start = WordStart(code, bracket)
        ownName = SheetName(Mid$(code, start, bracket - start))
        If Len(ownName) > 0 Then
            start = LinkStart(code, start)
            If start > 0 Then
                calls.Add Array(Mid$(code, start, bracket - start + 1), ownName & "(")
                code = Left$(code, start - 1) & ownName & Mid$(code, bracket)
                bracket = start + Len(ownName)
            End If
        End If
        bracket = InStr(bracket + 1, code, "(")
    Loop
    RespelledCalls = code
End Function

' Where the word that ends just before that position begins.
Private Function WordStart(ByVal code As String, ByVal position As Long) As Long
    Do While position > 1
        If Not Mid$(code, position - 1, 1) Like "[A-Za-z0-9_.]" Then Exit Do
        position = position - 1
    Loop
    WordStart = position
End Function

Private Function SheetName(ByVal word As String) As String
    word = UCase$(word)
    If Left$(word, Len(UNKNOWN_PREFIX)) = UNKNOWN_PREFIX Then word = Mid$(word, Len(UNKNOWN_PREFIX) + 1)
    If Left$(word, Len(CALC_PREFIX)) = CALC_PREFIX Then word = Mid$(word, Len(CALC_PREFIX) + 1)
    If Right$(word, Len(PASSING_SUFFIX)) = PASSING_SUFFIX Then word = Left$(word, Len(word) - Len(PASSING_SUFFIX))
    If InStr(mNames, "|" & word & "|") > 0 Then SheetName = word
End Function

' Where the link in front of a function's name begins: at the name if there is none, 0 if it is to another file.
Private Function LinkStart(ByVal code As String, ByVal nameStart As Long) As Long
    Dim before As String
    Dim start As Long

    before = Left$(code, nameStart - 1)
    If Right$(before, 1) <> "!" Then
        LinkStart = nameStart
    ElseIf Right$(before, 2) = "'!" Then
        ' An apostrophe in the path is doubled.
        start = InStrRev(Replace(Left$(before, Len(before) - 2), "''", "  "), "'")
        If IsOurAddin(Mid$(before, start + 1, Len(before) - start - 2)) Then LinkStart = start
    Else
        start = WordStart(before, Len(before))
        If IsOurAddin(Mid$(before, start, Len(before) - start)) Then LinkStart = start
    End If
End Function

Public Function IsOurAddin(ByVal filePath As String) As Boolean
    IsOurAddin = Right$("\" & Replace(LCase$(filePath), "/", "\"), Len(ADDIN_FILE) + 1) = "\" & ADDIN_FILE
End Function
