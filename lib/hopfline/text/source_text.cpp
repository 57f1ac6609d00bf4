#include "hopfline/text/source_text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/text/limits.hpp"

namespace hopfline::detail {
namespace {

constexpr char32_t replacement = 0xFFFD;
constexpr char32_t byte_order_mark = 0xFEFF;
constexpr std::size_t most_warnings = 20;

char32_t byte_at(std::string_view bytes, std::size_t index) {
  return static_cast<unsigned char>(bytes[index]);
}

bool is_scalar_value(char32_t code) { return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF); }

/// Reads one character and moves past it, or past one byte if it is malformed.
std::optional<char32_t> next_utf8(std::string_view bytes, std::size_t& index) {
  const char32_t lead = byte_at(bytes, index++);
  if (lead < 0x80) return lead;
  if (lead < 0xC2 || lead > 0xF4) return std::nullopt;
  const std::size_t trailing = 1 + std::size_t{lead >= 0xE0} + std::size_t{lead >= 0xF0};
  if (index + trailing > bytes.size()) return std::nullopt;
  char32_t code = lead & (0x3FU >> trailing);
  for (std::size_t k = 0; k < trailing; ++k) {
    if ((byte_at(bytes, index + k) & 0xC0U) != 0x80) return std::nullopt;
    code = code << 6U | (byte_at(bytes, index + k) & 0x3FU);
  }
  const bool overlong = (trailing == 2 && code < 0x800) || (trailing == 3 && code < 0x10000);
  if (overlong || !is_scalar_value(code)) return std::nullopt;
  index += trailing;
  return code;
}

char32_t from_windows_1252(char32_t byte) {
  constexpr std::u32string_view upper = U"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  return byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80] : byte;
}

/// Falls back byte by byte, since files pasted together mix the two encodings.
DecodedText decode_bytes(std::string_view bytes) {
  DecodedText text;
  for (std::size_t index = 0; index < bytes.size();) {
    const char32_t lead = byte_at(bytes, index);
    const std::optional<char32_t> code = next_utf8(bytes, index);
    text.guessed_code_page = text.guessed_code_page || !code;
    text.characters += code ? *code : from_windows_1252(lead);
  }
  return text;
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;
};

std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
  if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
  if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
  // Without a mark, mostly ASCII text shows by a zero in every other byte.
  std::size_t even_zeros = 0;
  std::size_t odd_zeros = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    if (bytes[index] == 0) ++(index % 2 == 0 ? even_zeros : odd_zeros);
  }
  if (4 * std::max(even_zeros, odd_zeros) <= bytes.size()) return std::nullopt;
  return WideEncoding{4 * std::min(even_zeros, odd_zeros) > bytes.size() / 2 ? 4U : 2U,
                      even_zeros > odd_zeros};
}

std::u32string decode_wide(std::string_view bytes, WideEncoding encoding, const Messages& messages) {
  if (bytes.size() % encoding.width != 0) messages.fail({}, "the file ends in the middle of a character");
  std::u32string text;
  for (std::size_t index = 0; index < bytes.size(); index += encoding.width) {
    char32_t unit = 0;
    for (std::size_t k = 0; k < encoding.width; ++k) {
      unit = unit << 8U | byte_at(bytes, index + (encoding.big_endian ? k : encoding.width - 1 - k));
    }
    if (unit >= 0xDC00 && unit <= 0xDFFF && !text.empty() && text.back() >= 0xD800 && text.back() < 0xDC00) {
      text.back() = 0x10000 + ((text.back() - 0xD800) << 10U) + (unit - 0xDC00);
    } else {
      text += unit;
    }
  }
  std::replace_if(
      text.begin(), text.end(), [](char32_t code) { return !is_scalar_value(code); }, replacement);
  return text;
}

bool is_blank(char32_t code) {
  return code == '\t' || code == '\f' || code == '\v' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) ||
         code == 0x202F || code == 0x205F || code == 0x3000;
}

bool is_invisible(char32_t code) {
  return code == byte_order_mark || code == 0xAD || (code >= 0x200B && code <= 0x200F) || code == 0x2060;
}

std::u32string normalise(std::u32string_view raw, const Messages& messages) {
  constexpr char32_t dos_end_of_file = 0x1A;
  while (!raw.empty() && (raw.back() == dos_end_of_file || raw.back() == 0)) raw.remove_suffix(1);
  std::u32string text;
  text.reserve(raw.size());
  int line = 1;
  for (std::size_t index = 0; index < raw.size(); ++index) {
    const char32_t code = raw[index];
    if (code == 0) messages.fail({line, 1}, "this is not a text file: it holds a zero byte");
    const std::u32string_view rest = raw.substr(index);
    const bool joins_letters = (code == 0x200C || code == 0x200D) && !text.empty() && text.back() > 0x4FF;
    if ((is_invisible(code) && !joins_letters) || rest.starts_with(U"\r\n") || rest.starts_with(U"\r\r\n"))
      continue;
    if (code == '\n' || code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) {
      text += '\n';
      ++line;
    } else {
      text += is_blank(code) ? ' ' : code;
    }
  }
  return text;
}

}  // namespace

std::string Messages::at(Place place, std::string_view cause) const {
  if (place.line == 0) return fmt::format("{}: {}", file_, cause);
  return fmt::format("{}:{}:{}: {}", file_, place.line, place.column, cause);
}

void Messages::fail(Place place, std::string_view cause) const { throw InputError(at(place, cause)); }

void Messages::warn(Place place, std::string_view cause) {
  if (warnings_.size() > most_warnings) return;
  const std::string text =
      warnings_.size() == most_warnings ? at({}, "further warnings are left out") : at(place, cause);
  // An array repeats its line's warning for each member.
  if (std::find(warnings_.begin(), warnings_.end(), text) == warnings_.end()) warnings_.push_back(text);
}

std::string read_bytes(const std::filesystem::path& file) {
  const auto fail = [&] {
    Messages(file.string()).fail({}, "cannot read the file: " + std::generic_category().message(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"), &std::fclose);
  if (!stream) fail();
  constexpr std::size_t chunk = 16384;
  std::string bytes;
  // One byte past the limit is enough for `decode` to refuse, and an endless stream ends there.
  while (std::feof(stream.get()) == 0 && bytes.size() <= limits::file_bytes) {
    const std::size_t filled = bytes.size();
    bytes.resize(filled + chunk);
    bytes.resize(filled + std::fread(&bytes[filled], 1, chunk, stream.get()));
    if (std::ferror(stream.get()) != 0) fail();
  }
  return bytes;
}

DecodedText decode(std::string_view bytes, const Messages& messages) {
  if (bytes.size() > limits::file_bytes) {
    messages.fail({}, fmt::format("the file is larger than the limit of {} bytes", limits::file_bytes));
  }
  const std::optional<WideEncoding> wide = wide_encoding(bytes);
  DecodedText text = wide ? DecodedText{decode_wide(bytes, *wide, messages)} : decode_bytes(bytes);
  text.characters = normalise(text.characters, messages);
  return text;
}

std::string to_utf8(std::u32string_view text) {
  std::string bytes;
  for (const char32_t code : text) {
    if (code < 0x80) {
      bytes += static_cast<char>(code);
      continue;
    }
    const unsigned trailing = 1 + unsigned{code >= 0x800} + unsigned{code >= 0x10000};
    bytes += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
    for (unsigned k = trailing; k-- > 0;) bytes += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3FU));
  }
  return bytes;
}

std::u32string from_utf8(std::string_view text) {
  std::u32string characters;
  for (std::size_t index = 0; index < text.size();)
    characters += next_utf8(text, index).value_or(replacement);
  return characters;
}

std::size_t display_width(std::string_view text) {
  using Block = std::array<char32_t, 2>;
  constexpr std::array<Block, 6> combining = {{{0x300, 0x36F},
                                               {0x1AB0, 0x1AFF},
                                               {0x1DC0, 0x1DFF},
                                               {0x200B, 0x200F},
                                               {0x20D0, 0x20FF},
                                               {0xFE00, 0xFE2F}}};
  constexpr std::array<Block, 6> wide = {{{0x1100, 0x115F},
                                          {0x2E80, 0xA4CF},
                                          {0xAC00, 0xD7A3},
                                          {0xF900, 0xFAFF},
                                          {0xFF00, 0xFF60},
                                          {0x20000, 0x3FFFD}}};
  std::size_t width = 0;
  for (const char32_t code : from_utf8(text)) {
    const auto holds = [&](const Block& block) { return code >= block[0] && code <= block[1]; };
    if (std::none_of(combining.begin(), combining.end(), holds))
      width += std::any_of(wide.begin(), wide.end(), holds) ? 2 : 1;
  }
  return width;
}

}  // namespace hopfline::detail
