set(program_sources main.cpp progress.cpp)
add_executable(hopfline_program ${program_sources})
hopfline_compile_together(hopfline_program program ${program_sources})
set_target_properties(hopfline_program PROPERTIES OUTPUT_NAME hopfline)
target_link_libraries(hopfline_program PRIVATE hopfline_commands)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT HOPFLINE_SANITIZERS)
  target_link_options(hopfline_program PRIVATE -Wl,--as-needed)
endif()
install(TARGETS hopfline_program)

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
                                                      HOPFLINE_MODELS="${PROJECT_SOURCE_DIR}/models")
add_dependencies(hopfline_benchmark hopfline_program)
