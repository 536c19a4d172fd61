; The per-user Windows installer. installer/build.py defines VERSION, BUNDLE, SETUP and ROOT.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
Name "Lotwise"
OutFile "${SETUP}"
InstallDir "$LOCALAPPDATA\Programs\Lotwise"

!include LogicLib.nsh
!include MUI2.nsh

!define CLASSES "Software\Classes"
!define PROJECT "Lotwise.Project"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Lotwise"
!define MUI_ICON "${ROOT}\resources\icon.ico"
!define MUI_UNICON "${ROOT}\resources\icon.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\lotwise-gui.exe"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Lotwise"
VIAddVersionKey FileDescription "Lotwise installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

; A running program cannot be opened for writing. Stop before anything is removed.
!macro RequireClosed PROGRAM
  ${If} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "Lotwise is running. Close it, then try again." /SD IDOK
      Abort
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what the bundle holds, so that a project saved into its folder survives.
!macro RemoveBundle
  !insertmacro RequireClosed "lotwise-gui.exe"
  !insertmacro RequireClosed "lotwise.exe"
  ${If} ${FileExists} "$INSTDIR\uninstall.exe"
    RMDir /r "$INSTDIR\_internal"
    RMDir /r "$INSTDIR\licences"
    Delete "$INSTDIR\lotwise.exe"
    Delete "$INSTDIR\lotwise-gui.exe"
    Delete "$INSTDIR\LICENSE.txt"
    Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
  ${EndIf}
!macroend

!macro RefreshAssociations
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveBundle
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath "$DOCUMENTS" ; the shortcut's working folder
  CreateShortcut "$SMPROGRAMS\Lotwise.lnk" "$INSTDIR\lotwise-gui.exe"

  WriteRegStr HKCU "${CLASSES}\.lotwise" "" "${PROJECT}"
  WriteRegStr HKCU "${CLASSES}\${PROJECT}" "" "Lotwise project"
  WriteRegStr HKCU "${CLASSES}\${PROJECT}\DefaultIcon" "" "$INSTDIR\lotwise-gui.exe,0"
  WriteRegStr HKCU "${CLASSES}\${PROJECT}\shell\open\command" "" '"$INSTDIR\lotwise-gui.exe" "%1"'
  !insertmacro RefreshAssociations

  WriteRegStr HKCU "${LISTED}" DisplayName "Lotwise"
  WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTED}" DisplayIcon "$INSTDIR\lotwise-gui.exe,0"
  WriteRegStr HKCU "${LISTED}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTED}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTED}" NoModify 1
  WriteRegDWORD HKCU "${LISTED}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveBundle
  Delete "$SMPROGRAMS\Lotwise.lnk"
  DeleteRegKey HKCU "${CLASSES}\${PROJECT}"
  ReadRegStr $0 HKCU "${CLASSES}\.lotwise" ""
  ${If} $0 == "${PROJECT}"
    DeleteRegKey HKCU "${CLASSES}\.lotwise"
  ${EndIf}
  !insertmacro RefreshAssociations
  DeleteRegKey HKCU "${LISTED}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
SectionEnd
