#pragma once

#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

namespace hopfline::detail {

// All that differs between systems.

/// Opens a file to write bytes to. Null, with `errno` set, on failure.
std::FILE* open_for_writing(const std::filesystem::path& path);

/// Waits until what was flushed to the stream is on the disk. False, with `errno` set, on failure.
bool sync_to_disk(std::FILE* stream);

bool is_terminal(std::FILE* stream);

int process_id();

/// The file of the running program. Empty if the system does not tell.
std::filesystem::path program_path();
/// Runs another program in place of this one. It returns, with `errno` set, only on failure.
void replace_process(const std::filesystem::path& program, std::vector<std::string> arguments);

/// Loads a shared library for the rest of the process. Null on failure.
void* load_library(const char* name);
/// Null if the library has no such symbol.
void* find_symbol(void* library, const char* name);

/// Makes a limit on the size of files fail a write, as a full disk does, and not end the process.
void survive_file_size_limit();

/// Makes the allocator keep freed memory. Orbits free and take back large blocks at every step, and fresh
/// pages for them cost a tenth of the time.
void keep_freed_memory();

}  // namespace hopfline::detail
