#pragma once

#include <string_view>

#include "hopfline/options.hpp"

// The text of each kind of option value. Every function throws InputError, naming `option`.
namespace hopfline::cli {

double parse_number(std::string_view text, std::string_view option);
int parse_count(std::string_view text, std::string_view option);
int parse_port(std::string_view text);
/// NAME=VALUE
NamedValue parse_assignment(std::string_view text, std::string_view option);
/// [NAME=]LO:HI
Range parse_range(std::string_view text, std::string_view option);
/// NAME=V1,V2,...
Marks parse_marks(std::string_view text);
/// 40x4
MeshSize parse_mesh(std::string_view text);

std::vector<std::string> split(std::string_view text, char separator);

/// Adds the numbers of NAME=V1,V2,... as they are written, once the text has been parsed.
void keep_digits(std::string_view text, std::vector<ExactValue>& exact);

}  // namespace hopfline::cli
