#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace hopfline::detail {

/// Counted from 1, in characters. Line 0 means that no place is known.
struct Place {
  int line = 0;
  int column = 0;
};

/// Words messages about one file.
class Messages {
 public:
  explicit Messages(std::string file) : file_(std::move(file)) {}

  [[nodiscard]] std::string at(Place place, std::string_view cause) const;
  [[noreturn]] void fail(Place place, std::string_view cause) const;
  void warn(Place place, std::string_view cause);

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::string file_;
  std::vector<std::string> warnings_;
};

/// The bytes of a file within the size limit. Throws InputError.
std::string read_bytes(const std::filesystem::path& file);

struct DecodedText {
  std::u32string characters;  ///< Line ends are '\n' and every kind of blank is ' '.
  bool guessed_code_page = false;
};

/// Decodes UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and otherwise Windows-1252.
DecodedText decode(std::string_view bytes, const Messages& messages);

std::string to_utf8(std::u32string_view text);

/// In the cells of a terminal: a combining accent takes none, and an East Asian character two.
std::size_t display_width(std::string_view text);

/// Invalid bytes become U+FFFD.
std::u32string from_utf8(std::string_view text);

}  // namespace hopfline::detail
