#include "hopfline/runtime/platform.hpp"

#include <cerrno>
#include <climits>
#include <csignal>

#ifdef _WIN32
#include <io.h>
#include <process.h>
#define NOMINMAX
#include <windows.h>
#else
#include <dlfcn.h>
#include <unistd.h>
#endif
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace hopfline::detail {

#ifdef _WIN32

std::FILE* open_for_writing(const std::filesystem::path& path) { return _wfopen(path.c_str(), L"wb"); }
bool sync_to_disk(std::FILE* stream) { return _commit(_fileno(stream)) == 0; }
bool is_terminal(std::FILE* stream) { return _isatty(_fileno(stream)) != 0; }
int process_id() { return _getpid(); }
void* load_library(const char* name) { return LoadLibraryA(name); }
void* find_symbol(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}
void survive_file_size_limit() {}  // Windows has no such limit.
std::filesystem::path program_path() { return {}; }
void replace_process(const std::filesystem::path&, std::vector<std::string>) { errno = ENOSYS; }

#else

std::FILE* open_for_writing(const std::filesystem::path& path) { return std::fopen(path.c_str(), "wb"); }
// Some file systems cannot sync, and say so with EINVAL.
bool sync_to_disk(std::FILE* stream) { return fsync(fileno(stream)) == 0 || errno == EINVAL; }
bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }
int process_id() { return getpid(); }
void* load_library(const char* name) { return dlopen(name, RTLD_LAZY | RTLD_LOCAL); }
void* find_symbol(void* library, const char* name) { return dlsym(library, name); }
void survive_file_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

std::filesystem::path program_path() {
  std::string link = "/proc/self/exe";
#ifdef __APPLE__
  std::uint32_t size = PATH_MAX;
  link.assign(size, '\0');
  _NSGetExecutablePath(link.data(), &size);
#endif
  std::error_code ignored;
  return std::filesystem::canonical(link.c_str(), ignored);
}

void replace_process(const std::filesystem::path& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), program.string());
  std::vector<char*> words;
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  execv(program.c_str(), words.data());
}

#endif

void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int largest_kept = 8 << 20;
  mallopt(M_MMAP_THRESHOLD, largest_kept);
  mallopt(M_TRIM_THRESHOLD, 4 * largest_kept);
#endif
}

}  // namespace hopfline::detail
