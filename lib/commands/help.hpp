#pragma once

#include <string>

// What the program says of itself.
namespace hopfline::cli {

std::string overview();
/// In roff.
std::string man_page();
/// A script for bash, zsh or fish. Throws InputError.
std::string completion(const std::string& shell);

}  // namespace hopfline::cli
