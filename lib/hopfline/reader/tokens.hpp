#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/reader/lines.hpp"

namespace hopfline::detail {

struct Token {
  enum class Kind { name, number, sign, end };

  Kind kind = Kind::end;
  std::string text;  ///< Typographic signs are spelled in ASCII.
  Place place;
  bool after_blank = false;

  [[nodiscard]] bool is(std::string_view sign) const { return kind == Kind::sign && text == sign; }
  [[nodiscard]] bool is_name() const { return kind == Kind::name; }
  [[nodiscard]] bool is_number() const { return kind == Kind::number; }
  [[nodiscard]] bool is_end() const { return kind == Kind::end; }
  /// For messages: the text in quotes, or "the end of the line".
  [[nodiscard]] std::string quoted() const;
};

/// The tokens of one statement. An unknown character is a sign of its own, which no rule accepts.
class Tokens {
 public:
  explicit Tokens(const Line& line);

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  [[nodiscard]] const Token& previous() const { return tokens_[next_ - 1]; }
  [[nodiscard]] bool contains(std::string_view sign) const;
  const Token& take();
  bool take(std::string_view sign);
  void skip(std::size_t count) { next_ += count; }

 private:
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
};

}  // namespace hopfline::detail
