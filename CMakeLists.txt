cmake_minimum_required(VERSION 3.21)
project(hopfline VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Numerical continuation of delay differential equations")

option(HOPFLINE_BUILD_PROGRAMS "Build the program and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(HOPFLINE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HOPFLINE_BUILD_FUZZER "Build the libFuzzer target (needs Clang)" OFF)
option(HOPFLINE_WARNINGS_AS_ERRORS "Treat warnings as errors" OFF)
option(HOPFLINE_UNITY "Compile each folder as one unit" ON)
option(HOPFLINE_HEADER_ONLY_FMT "Do not link fmt, which may be built for another standard library" OFF)
set(HOPFLINE_SANITIZERS "" CACHE STRING "For -fsanitize=, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(CheckCXXCompilerFlag)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${HOPFLINE_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  # GCC 12 reports these falsely inside std::string and Eigen.
  add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-use-after-free)
endif()
if(HOPFLINE_SANITIZERS)
  add_compile_options(-fsanitize=${HOPFLINE_SANITIZERS} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${HOPFLINE_SANITIZERS})
endif()

find_package(fmt 9 REQUIRED)
if(HOPFLINE_HEADER_ONLY_FMT)
  set(hopfline_fmt fmt::fmt-header-only)
else()
  set(hopfline_fmt fmt::fmt)
endif()

# Most of a compiler's time goes to templates that all files share, and a unit instantiates them once.
function(hopfline_compile_together target unit)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HOPFLINE_UNITY} UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${unit})
endfunction()

add_subdirectory(lib)
if(HOPFLINE_BUILD_PROGRAMS)
  add_subdirectory(apps)
endif()
if(HOPFLINE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  install(DIRECTORY models validation DESTINATION ${CMAKE_INSTALL_DATADIR}/hopfline USE_SOURCE_PERMISSIONS)
  install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
  install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The Hopfline maintainers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # The program needs none of these; programs that link the library do.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libsundials-dev")
  include(CPack)
endif()
