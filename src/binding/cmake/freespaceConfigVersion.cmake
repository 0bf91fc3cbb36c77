# Every release keeps the interface of the earlier ones, so it serves for any version up to its own.
include("${CMAKE_CURRENT_LIST_DIR}/freespaceBuild.cmake")
set(PACKAGE_VERSION "${_freespace_version}")

set(PACKAGE_VERSION_COMPATIBLE TRUE)
if(PACKAGE_FIND_VERSION VERSION_GREATER PACKAGE_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE FALSE)
elseif(PACKAGE_FIND_VERSION VERSION_EQUAL PACKAGE_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
