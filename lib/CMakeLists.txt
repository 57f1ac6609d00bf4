# Asking find_package for 3.4 would refuse Eigen 5.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Hopfline needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
find_package(Spectra 1.0 REQUIRED)
find_package(SUNDIALS REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Threads REQUIRED)
# Used as headers only, whichever way it was packaged.
find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS hopfline/*.cpp)
file(GLOB public_headers CONFIGURE_DEPENDS hopfline/*.hpp)

add_library(hopfline STATIC ${sources})
add_library(hopfline::hopfline ALIAS hopfline)
foreach(source ${sources})
  string(REGEX REPLACE ".*/lib/hopfline/([a-z_]+)/.*" "\\1" folder ${source})
  hopfline_compile_together(hopfline ${folder} ${source})
endforeach()
set_target_properties(hopfline PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(hopfline PUBLIC cxx_std_20)
target_include_directories(hopfline PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(hopfline PRIVATE HOPFLINE_VERSION="${PROJECT_VERSION}")

# What the internal headers need. The tests share it; users of the library never see it.
add_library(hopfline_internals INTERFACE)
target_link_libraries(hopfline_internals INTERFACE Eigen3::Eigen Spectra::Spectra nlohmann_json::nlohmann_json ${hopfline_fmt})
target_include_directories(hopfline_internals SYSTEM INTERFACE ${TOMLPLUSPLUS_INCLUDE_DIR})
# Without the first, every complex product is a library call that looks for infinities.
foreach(flag -fcx-limited-range -fno-math-errno -fno-semantic-interposition)
  string(MAKE_C_IDENTIFIER "HOPFLINE_HAS${flag}" supported)
  check_cxx_compiler_flag(${flag} ${supported})
  if(${supported})
    target_compile_options(hopfline_internals INTERFACE ${flag})
  endif()
endforeach()
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # A parent project that names no build type should still get a fast library.
  target_compile_options(hopfline PRIVATE -O2 -DNDEBUG)
endif()

# Static where available, which shortens every start of the program.
foreach(solver kinsol cvode)
  if(TARGET SUNDIALS::${solver}_static)
    target_link_libraries(hopfline PRIVATE SUNDIALS::${solver}_static)
  else()
    target_link_libraries(hopfline PRIVATE SUNDIALS::${solver})
  endif()
endforeach()
target_link_libraries(hopfline PRIVATE ${hopfline_fmt} Threads::Threads $<BUILD_INTERFACE:hopfline_internals>)

if(PROJECT_IS_TOP_LEVEL)
  include(CMakePackageConfigHelpers)
  set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/hopfline)
  write_basic_package_version_file(hopfline-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS hopfline EXPORT hopfline-targets)
  install(EXPORT hopfline-targets NAMESPACE hopfline:: DESTINATION ${package_directory})
  install(FILES hopfline-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/hopfline-config-version.cmake
          DESTINATION ${package_directory})
  install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/hopfline)
endif()
