@echo off
rem Runs the exhibit in this folder, and starts it again if it fails. Ctrl+Q ends it.
cd /d "%~dp0"
:again
cartogram kiosk . %* 2>> log.txt
rem A crash has a negative status, so only an exact comparison will do.
if "%errorlevel%"=="0" exit /b 0
rem Starting again would not help a wrong setting or a missing program.
if "%errorlevel%"=="2" exit /b 2
if "%errorlevel%"=="9009" exit /b 9009
timeout 3 > nul
goto again
