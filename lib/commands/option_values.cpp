#include "commands/option_values.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::cli {
namespace {

[[noreturn]] void refuse(std::string_view option, std::string_view text, std::string_view form) {
  throw InputError(fmt::format("{}: cannot read '{}'; expected {}", option, text, form));
}

std::string in_ascii(std::string_view number) {
  std::string plain(number.starts_with('+') && !number.starts_with("+-") ? number.substr(1) : number);
  constexpr std::string_view minus = "−";
  for (std::size_t at = 0; (at = plain.find(minus)) != std::string::npos;)
    plain.replace(at, minus.size(), "-");
  return plain;
}

}  // namespace

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    std::string& part = parts.emplace_back(text.substr(start, end - start));
    part.erase(part.find_last_not_of(' ') + 1).erase(0, part.find_first_not_of(' '));
    start = end + 1;
  }
  return parts;
}

double parse_number(std::string_view text, std::string_view option) {
  const std::string plain = in_ascii(text);
  const std::optional<double> value = detail::read_double(plain);
  if (!value)
    refuse(option, text,
           plain.find(',') != std::string::npos ? "a number with a decimal point, not a comma" : "a number");
  return *value;
}

int parse_count(std::string_view text, std::string_view option) {
  const double value = parse_number(text, option);
  if (value < 1 || value > std::numeric_limits<int>::max() || value != std::floor(value))
    refuse(option, text, "a positive whole number");
  return static_cast<int>(value);
}

int parse_port(std::string_view text) {
  const int port = parse_count(text, "--port");
  if (port > std::numeric_limits<std::uint16_t>::max()) refuse("--port", text, "a number up to 65535");
  return port;
}

NamedValue parse_assignment(std::string_view text, std::string_view option) {
  const std::vector<std::string> sides = split(text, '=');
  if (sides.size() != 2 || sides[0].empty()) refuse(option, text, "NAME=VALUE, one to an option");
  return {sides[0], parse_number(sides[1], option)};
}

Range parse_range(std::string_view text, std::string_view option) {
  const std::vector<std::string> sides = split(text, '=');
  const std::vector<std::string> ends = split(sides.back(), ':');
  const bool needs_name = option == "--vary";
  if (sides.size() > 2 || ends.size() != 2 || sides[0].empty() || (needs_name && sides.size() == 1)) {
    refuse(option, text, needs_name ? "NAME=LO:HI" : "LO:HI or STATE=LO:HI");
  }
  return {sides.size() == 2 ? sides[0] : "", parse_number(ends[0], option), parse_number(ends[1], option)};
}

Marks parse_marks(std::string_view text) {
  const std::vector<std::string> sides = split(text, '=');
  if (sides.size() != 2) refuse("--at", text, "NAME=V1,V2,...");
  Marks marks{sides[0], {}};
  for (const std::string& value : split(sides[1], ',')) marks.values.push_back(parse_number(value, "--at"));
  return marks;
}

void keep_digits(std::string_view text, std::vector<ExactValue>& exact) {
  const std::vector<std::string> sides = split(text, '=');
  for (const std::string& value : split(sides.at(1), ',')) exact.push_back({sides[0], in_ascii(value)});
}

MeshSize parse_mesh(std::string_view text) {
  const std::vector<std::string> sizes = split(text, 'x');
  if (sizes.size() != 2) refuse("--mesh", text, "INTERVALSxDEGREE, such as 40x4");
  return {parse_count(sizes[0], "--mesh"), parse_count(sizes[1], "--mesh")};
}

}  // namespace hopfline::cli
