# The program, and its table of commands: one row for each file in src/cli/commands/.
file(GLOB command_files CONFIGURE_DEPENDS src/cli/commands/*.c)
set(declarations "")
set(rows "")
foreach(command_file ${command_files})
  get_filename_component(name ${command_file} NAME_WE)
  string(TOUPPER "COMMAND_${name}" symbol)
  string(APPEND declarations "extern const Command ${symbol};\n")
  string(APPEND rows "&${symbol}, ")
endforeach()
file(CONFIGURE OUTPUT command_table.c CONTENT
     "#include \"cli/command.h\"\n${declarations}const Command *const COMMANDS[] = {${rows}NULL};\n")
target_sources(stagelab-core PRIVATE ${PROJECT_BINARY_DIR}/command_table.c)

add_executable(stagelab src/cli/main.c)
target_link_libraries(stagelab PRIVATE stagelab-core)
