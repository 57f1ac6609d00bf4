#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "hopfline/reader/statements.hpp"

namespace hopfline::detail {

struct Symbol {
  const Definition* definition = nullptr;
  int rank = 0;  ///< Its position among the definitions of its kind.
};

/// The names that a model declares.
class Symbols {
 public:
  /// Fails on a name declared twice.
  Symbols(const Statements& statements, const Messages& messages);

  [[nodiscard]] std::optional<Symbol> exactly(const std::string& name) const;
  /// The exact match, or else the one name that differs only in case. Fails if there are several.
  [[nodiscard]] std::optional<Symbol> find(const std::string& name, Place place) const;
  [[nodiscard]] const std::vector<const Definition*>& of_kind(Definition::Kind kind) const;
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  const Messages& messages_;
  std::unordered_map<std::string, std::vector<Symbol>> by_folded_name_;
  std::map<Definition::Kind, std::vector<const Definition*>> by_kind_;
};

}  // namespace hopfline::detail
