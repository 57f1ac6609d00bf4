#include "hopfline/reader/tokens.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

bool is_letter(char32_t code) {
  const bool latin = (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') ||
                     (code >= 0xC0 && code <= 0x24F && code != U'×' && code != U'÷');
  const bool greek_or_cyrillic = code >= 0x386 && code <= 0x4FF && code != 0x387;
  return latin || greek_or_cyrillic || code == '_';
}

char32_t plain(char32_t code) {
  constexpr std::array<std::pair<std::u32string_view, char32_t>, 4> spellings = {
      {{U"−–‐‑", '-'}, {U"·×⋅∙∗", '*'}, {U"′’´", '\''}, {U"÷∕", '/'}}};
  if (code < 0x80) return code;
  for (const auto& [variants, ascii] : spellings) {
    if (variants.find(code) != std::u32string_view::npos) return ascii;
  }
  return canonical_letter(code);
}

std::size_t number_length(std::u32string_view text) {
  std::size_t length = 0;
  const auto digit_at = [&](std::size_t index) { return index < text.size() && is_digit(text[index]); };
  while (digit_at(length)) ++length;
  if (text.substr(length).starts_with('.') && (length > 0 || digit_at(length + 1))) {
    ++length;
    while (digit_at(length)) ++length;
  }
  if (length == 0 || length == text.size() || (text[length] | 0x20U) != 'e') return length;
  std::size_t end = length + 1;
  if (end < text.size() && (text[end] == '+' || text[end] == '-')) ++end;
  if (!digit_at(end)) return length;
  while (digit_at(end)) ++end;
  return end;
}

std::pair<Token::Kind, std::size_t> classify(std::u32string_view text) {
  if (const std::size_t length = number_length(text); length > 0) return {Token::Kind::number, length};
  if (is_letter(text[0])) {
    std::size_t length = 1;
    while (length < text.size() && (is_letter(text[length]) || is_digit(text[length]))) ++length;
    return {Token::Kind::name, length};
  }
  for (const std::u32string_view pair : {U"**", U"<=", U">=", U"==", U"!="}) {
    if (text.starts_with(pair)) return {Token::Kind::sign, 2};
  }
  return {Token::Kind::sign, 1};
}

}  // namespace

std::string Token::quoted() const { return is_end() ? "the end of the line" : "'" + text + "'"; }

Tokens::Tokens(const Line& line) {
  std::u32string codes;
  for (const Character& character : line) codes += plain(character.code);
  for (std::size_t index = 0; index < codes.size();) {
    if (codes[index] == ' ') {
      ++index;
      continue;
    }
    const std::u32string_view rest = std::u32string_view(codes).substr(index);
    const auto [kind, length] = classify(rest);
    Token token{kind, to_utf8(rest.substr(0, length)), line[index].place,
                index > 0 && codes[index - 1] == ' '};
    if (token.is("**")) token.text = "^";
    if (token.is("≤")) token.text = "<=";
    if (token.is("≥")) token.text = ">=";
    tokens_.push_back(std::move(token));
    index += length;
  }
  const Place last = line.back().place;
  tokens_.push_back({Token::Kind::end, "", {last.line, last.column + 1}, false});
}

const Token& Tokens::peek(std::size_t ahead) const {
  return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
}

bool Tokens::contains(std::string_view sign) const {
  return std::any_of(tokens_.begin(), tokens_.end(), [&](const Token& token) { return token.is(sign); });
}

const Token& Tokens::take() {
  const Token& token = peek();
  if (!token.is_end()) ++next_;
  return token;
}

bool Tokens::take(std::string_view sign) {
  if (!peek().is(sign)) return false;
  ++next_;
  return true;
}

}  // namespace hopfline::detail
