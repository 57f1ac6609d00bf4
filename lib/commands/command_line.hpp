#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hopfline/hopfline.hpp"

namespace hopfline::cli {

/// What the arguments ask for.
struct Request {
  std::string command;
  std::vector<std::string> files;
  std::vector<std::string> vary;  ///< As typed, since a bare name takes its range from the model.
  Options options;
  ReportOptions report;
  std::optional<std::string> out;
  std::string (*format)(const Result&) = to_text;
  int port = 0;  ///< Of `explore`; 0 takes a free one.
  bool opens_browser = true;
  std::string answer;  ///< To --help and the like; if it is not empty, there is nothing else to do.
};

/// `arguments` are without the program's name. Throws InputError.
Request parse_command_line(const std::vector<std::string>& arguments);

}  // namespace hopfline::cli
