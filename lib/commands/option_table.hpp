#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/command_line.hpp"

// The commands and their options. The parser, the help, the man page and the completions are all made from
// these.
namespace hopfline::cli {

struct Command {
  std::string_view name;
  std::string_view purpose;
  std::string_view example;
  std::size_t varied;
  std::size_t most_varied = varied;
};

struct Option {
  [[nodiscard]] bool applies_to(const Command& command) const;
  /// With whether it may be given again.
  [[nodiscard]] std::string whole_help() const { return std::string(help) + (repeats ? " Repeats." : ""); }

  std::string_view name;
  std::string_view form;  ///< Of its value. Empty for a flag.
  std::string_view help;
  std::string_view users;  ///< The names of the commands that take it, with blanks between them.
  void (*apply)(const std::string& value, Request& request);
  bool repeats = false;
};

inline constexpr std::string_view summary = "Numerical continuation of delay differential equations";
inline constexpr std::string_view exit_statuses =
    "0 done; 1 a recorded verdict no longer holds; 2 bad input; 3 failed or incomplete.";

std::span<const Command> all_commands();
std::span<const Option> all_options();

}  // namespace hopfline::cli
