find_package(Catch2 REQUIRED)
include(Catch)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
if(NOT hopfline_has_arb)
  list(FILTER test_sources EXCLUDE REGEX "/tests/proof/[a-z_]+.cpp$")
  add_test(NAME "Without Arb, --prove says what is missing" COMMAND hopfline_program branch models/wright.ode --vary a=1:2 --prove
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties("Without Arb, --prove says what is missing" PROPERTIES PASS_REGULAR_EXPRESSION "not proved: this build has no Arb")
endif()
add_library(hopfline_test_cases OBJECT support.cpp reader/fuzz_target.cpp ${test_sources})
target_include_directories(hopfline_test_cases PRIVATE .)
target_link_libraries(hopfline_test_cases PRIVATE hopfline hopfline_internals Catch2::Catch2WithMain)
target_compile_definitions(hopfline_test_cases PRIVATE HOPFLINE_PROGRAM="$<TARGET_FILE:hopfline_program>"
                                                       HOPFLINE_ROOT="${PROJECT_SOURCE_DIR}")
# The tests' own code is not worth the time that optimisation takes to compile.
target_compile_options(hopfline_test_cases PRIVATE -O0)
set_target_properties(hopfline_test_cases PROPERTIES UNITY_BUILD ${HOPFLINE_UNITY} UNITY_BUILD_BATCH_SIZE 12)

# The linker keeps the first copy of each template, so the library's optimised objects go first.
add_executable(hopfline_tests $<TARGET_OBJECTS:hopfline> $<TARGET_OBJECTS:hopfline_test_cases>)
set_target_properties(hopfline_tests PROPERTIES OUTPUT_NAME hopfline-tests)
target_link_libraries(hopfline_tests PRIVATE hopfline Catch2::Catch2WithMain)
add_dependencies(hopfline_tests hopfline_program)
catch_discover_tests(hopfline_tests WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

foreach(command
        "atlas models/mackey_glass.ode --vary tau=0.2:1.5 --vary beta=1.5:3.5"
        "roots tests/spectrum/grid.ode"
        "curves models/milling.ode --vary rpm=17000:19000 --vary w=0:2"
        "curves models/intraguild_refuge.ode --vary k=0:1 --vary tau=0:8"
        "orbits models/intraguild_refuge.ode --vary tau=0:8 --mesh 12x3"
        "sweep models/mackey_glass.ode --vary tau=0.6:1 --min-points 3"
        "validate validation/leslie_gower_fear.toml")
  separate_arguments(arguments UNIX_COMMAND ${command})
  add_test(NAME "Results do not depend on the number of threads: ${command}" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/program/same_on_any_threads $<TARGET_FILE:hopfline_program> ${arguments})
endforeach()

# Under the sanitizers it would take minutes, on models that other tests cover there.
if(NOT HOPFLINE_SANITIZERS)
  add_test(NAME "The gallery's commands draw its figures" COMMAND ${PROJECT_SOURCE_DIR}/docs/gallery/redraw ${CMAKE_CURRENT_BINARY_DIR}/gallery)
  set_tests_properties("The gallery's commands draw its figures" PROPERTIES ENVIRONMENT HOPFLINE_PROGRAM=$<TARGET_FILE:hopfline_program>)
endif()

add_executable(hopfline_example package/example.cpp)
target_link_libraries(hopfline_example PRIVATE hopfline::hopfline)
add_test(NAME "The manual's C++ example runs" COMMAND hopfline_example WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/models)
set_tests_properties("The manual's C++ example runs" PROPERTIES PASS_REGULAR_EXPRESSION "tau = 0.191098, mu2 = 2.72252")

if(HOPFLINE_BUILD_PYTHON)
  add_test(NAME "The Python package" COMMAND Python::Interpreter -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/python)
  add_test(NAME "The live page" COMMAND Python::Interpreter -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/page)
  # They are the longest, so they start first.
  set_tests_properties("The Python package" "The live page" PROPERTIES COST 1000
                       ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;HOPFLINE_PROGRAM=$<TARGET_FILE:hopfline_program>")
endif()

if(HOPFLINE_BUILD_FUZZER)
  file(GLOB reader_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/hopfline/text/*.cpp
       ${PROJECT_SOURCE_DIR}/lib/hopfline/expression/*.cpp ${PROJECT_SOURCE_DIR}/lib/hopfline/reader/*.cpp)
  add_executable(hopfline-fuzzer reader/fuzz_target.cpp ${reader_sources} ${PROJECT_SOURCE_DIR}/lib/hopfline/numerics/gauss.cpp)
  target_compile_features(hopfline-fuzzer PRIVATE cxx_std_20)
  target_include_directories(hopfline-fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/lib)
  target_link_libraries(hopfline-fuzzer PRIVATE hopfline_internals)
  target_compile_options(hopfline-fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_options(hopfline-fuzzer PRIVATE -fsanitize=fuzzer)
endif()
