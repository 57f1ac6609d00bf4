add_library(hopfline_main OBJECT main.cpp progress.cpp)
hopfline_compile_together(hopfline_main program main.cpp progress.cpp)
target_link_libraries(hopfline_main PUBLIC hopfline_commands)

function(hopfline_add_program target name linkage)
  add_executable(${target} ${linkage}_linkage.cpp)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(${target} PRIVATE hopfline_main)
  install(TARGETS ${target})
  if(linkage STREQUAL "static")
    target_link_options(${target} PRIVATE -static -Wl,--wrap=dlopen)
  elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT HOPFLINE_SANITIZERS)
    target_link_options(${target} PRIVATE -Wl,--as-needed)
  endif()
endfunction()

if(hopfline_is_static)
  hopfline_add_program(hopfline_program hopfline static)
  hopfline_add_program(hopfline_prove hopfline-prove shared)
  add_dependencies(hopfline_program hopfline_prove)
else()
  hopfline_add_program(hopfline_program hopfline shared)
endif()

# The program writes its own man page and completions.
if(UNIX AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET hopfline_program POST_BUILD
                     COMMAND hopfline_program --man-page > hopfline.1
                     COMMAND hopfline_program --completion bash > hopfline.bash
                     COMMAND hopfline_program --completion fish > hopfline.fish)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hopfline.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hopfline.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hopfline.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
endif()

add_custom_target(hopfline_programs DEPENDS hopfline_program)
if(HOPFLINE_BUILD_PAGE)
  add_subdirectory(explore)
endif()

add_executable(hopfline_benchmark benchmark.cpp)
set_target_properties(hopfline_benchmark PROPERTIES OUTPUT_NAME hopfline-benchmark)
target_compile_features(hopfline_benchmark PRIVATE cxx_std_20)
target_link_libraries(hopfline_benchmark PRIVATE ${hopfline_fmt})
target_compile_definitions(hopfline_benchmark PRIVATE HOPFLINE_PROGRAM="$<TARGET_FILE:hopfline_program>"
                                                      HOPFLINE_MODELS="${PROJECT_SOURCE_DIR}/models"
                                                      HOPFLINE_SCRATCH="${PROJECT_BINARY_DIR}/benchmark")
add_dependencies(hopfline_benchmark hopfline_program)
