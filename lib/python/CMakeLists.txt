find_package(pybind11 2.10 REQUIRED CONFIG)
find_package(nlohmann_json 3.11 REQUIRED)

set(sources binding/module.cpp binding/archive.cpp binding/values.cpp)
pybind11_add_module(hopfline_python NO_EXTRAS ${sources})
hopfline_compile_together(hopfline_python python ${sources})
target_link_libraries(hopfline_python PRIVATE hopfline_commands nlohmann_json::nlohmann_json)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Another module in the same process may bring its own SUNDIALS, and must not be given ours.
  target_link_options(hopfline_python PRIVATE -Wl,--exclude-libs,ALL)
endif()

# The build folder holds a whole package, which the tests import.
set(package ${PROJECT_BINARY_DIR}/python/hopfline)
set_target_properties(hopfline_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/hopfline hopfline/*.py hopfline/*.pyi hopfline/py.typed)
foreach(module ${modules})
  configure_file(hopfline/${module} ${package}/${module} COPYONLY)
endforeach()
