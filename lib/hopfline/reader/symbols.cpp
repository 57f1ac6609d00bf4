#include "hopfline/reader/symbols.hpp"

#include <fmt/format.h>

#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

bool declares_a_name(Definition::Kind kind) { return kind <= Definition::Kind::function; }

}  // namespace

Symbols::Symbols(const Statements& statements, const Messages& messages) : messages_(messages) {
  constexpr std::size_t most_spellings = 16;
  for (const Definition& definition : statements.definitions) {
    std::vector<const Definition*>& siblings = by_kind_[definition.kind];
    siblings.push_back(&definition);
    if (!declares_a_name(definition.kind)) continue;
    if (const std::optional<Symbol> earlier = exactly(definition.name)) {
      messages.fail(definition.place, fmt::format("'{}' is already declared on line {}", definition.name,
                                                  earlier->definition->place.line));
    }
    std::vector<Symbol>& spellings = by_folded_name_[fold_case(definition.name)];
    if (spellings.size() == most_spellings) {
      messages.fail(definition.place,
                    fmt::format("past the limit of {} names that differ only in case", most_spellings));
    }
    spellings.push_back({&definition, static_cast<int>(siblings.size()) - 1});
  }
}

std::optional<Symbol> Symbols::exactly(const std::string& name) const {
  const auto spellings = by_folded_name_.find(fold_case(name));
  if (spellings == by_folded_name_.end()) return std::nullopt;
  for (const Symbol& symbol : spellings->second) {
    if (symbol.definition->name == name) return symbol;
  }
  return std::nullopt;
}

std::optional<Symbol> Symbols::find(const std::string& name, Place place) const {
  const auto found = by_folded_name_.find(fold_case(name));
  if (found == by_folded_name_.end()) return std::nullopt;
  const std::vector<Symbol>& spellings = found->second;
  if (spellings.size() == 1) return spellings[0];
  if (const std::optional<Symbol> symbol = exactly(name)) return symbol;
  messages_.fail(place, fmt::format("'{}' could be '{}' or '{}'", name, spellings[0].definition->name,
                                    spellings[1].definition->name));
}

const std::vector<const Definition*>& Symbols::of_kind(Definition::Kind kind) const {
  static const std::vector<const Definition*> none;
  const auto found = by_kind_.find(kind);
  return found == by_kind_.end() ? none : found->second;
}

std::vector<std::string> Symbols::names() const {
  std::vector<std::string> names;
  for (const auto& [kind, definitions] : by_kind_) {
    if (!declares_a_name(kind)) continue;
    for (const Definition* definition : definitions) names.push_back(definition->name);
  }
  return names;
}

}  // namespace hopfline::detail
