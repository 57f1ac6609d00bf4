#include "hopfline/proof/arb.hpp"

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/platform.hpp"

namespace hopfline::detail::proof {
namespace {

Arb load() {
  // By its name first, which finds the copy that comes with a portable program.
  void* library = load_library(std::filesystem::path(HOPFLINE_ARB_LIBRARY).filename().string().c_str());
  if (library == nullptr) library = load_library(HOPFLINE_ARB_LIBRARY);
  const auto find = [&](const char* name) {
    void* const symbol = library != nullptr ? find_symbol(library, name) : nullptr;
    if (symbol == nullptr)
      throw Unproved("the Arb library, " HOPFLINE_ARB_LIBRARY
                     ", is missing; `./bootstrap install` installs it");
    return symbol;
  };
#define HOPFLINE_FIND(name) reinterpret_cast<decltype(Arb::name)>(find(#name)),
  return {HOPFLINE_ARB_FUNCTIONS(HOPFLINE_FIND)};
#undef HOPFLINE_FIND
}

}  // namespace

const Arb& arb() {
  static const Arb functions = load();
  return functions;
}

}  // namespace hopfline::detail::proof
