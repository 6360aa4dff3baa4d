# Run at every build: writes OUTPUT, which defines khamsin::version(), if the commit has changed.
execute_process(COMMAND git describe --always --dirty --exclude=* WORKING_DIRECTORY "${SOURCE}"
  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT commit)
  set(commit "unknown")
endif()
file(CONFIGURE OUTPUT "${OUTPUT}" CONTENT [[
#include "solver/base/version.hpp"

const char* khamsin::version() { return "@VERSION@ (commit @commit@)"; }
]] @ONLY)
