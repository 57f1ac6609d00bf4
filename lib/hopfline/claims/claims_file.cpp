#include "hopfline/claims/claims_file.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/claims/printed.hpp"
#include "hopfline/claims/toml_text.hpp"
#include "hopfline/error.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/text/names.hpp"

// toml++ 3.3 asserts things of its input that are false of some mistakes, such as `a = [}`, and with NDEBUG
// lets the compiler assume them. Without either, it goes on to report the mistake.
#pragma push_macro("NDEBUG")
#undef NDEBUG
#define TOML_ASSERT(condition) static_cast<void>(0)
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

namespace hopfline::detail {
namespace {

using Names = std::vector<std::string>;

Place place_of(const toml::source_region& region) {
  return {static_cast<int>(region.begin.line), static_cast<int>(region.begin.column)};
}

/// Typed access to a table, which fails at the place of each mistake.
class Fields {
 public:
  Fields(const toml::table& table, const Messages& messages, const Names& allowed)
      : table_(table), messages_(messages) {
    for (const auto& [key, value] : table) {
      if (std::find(allowed.begin(), allowed.end(), key.str()) != allowed.end()) continue;
      messages.fail(place_of(key.source()),
                    fmt::format("unknown key '{}'{}", key.str(), suggestion(key.str(), allowed)));
    }
  }

  [[nodiscard]] bool has(std::string_view key) const { return table_.contains(key); }

  [[noreturn]] void fail(std::string_view key, std::string_view cause) const {
    messages_.fail(place_of((has(key) ? *table_.get(key) : table_).source()), cause);
  }

  void require(std::string_view key) const {
    if (!has(key)) fail(key, fmt::format("the key '{}' is missing", key));
  }

  void forbid(std::string_view key) const {
    if (has(key)) fail(key, fmt::format("'{}' does not apply to this quantity", key));
  }

  template <class Value>
  [[nodiscard]] Value get(std::string_view key, Value otherwise, std::string_view kind) const {
    const std::optional<Value> value = has(key) ? table_.get(key)->value_exact<Value>() : otherwise;
    if (!value) fail(key, fmt::format("'{}' must be {}", key, kind));
    return *value;
  }

  /// Without the blanks round it.
  [[nodiscard]] std::string text(std::string_view key) const {
    std::string value = get<std::string>(key, "", "text in quotes");
    value.erase(value.find_last_not_of(" \n") + 1);
    return value.erase(0, value.find_first_not_of(" \n"));
  }

  /// The position of the key's text among `names`.
  [[nodiscard]] std::size_t choice(std::string_view key, const Names& names,
                                   std::string_view what = "value") const {
    const std::string value = text(key);
    return located(*table_.get(key), value, names, what);
  }

  [[nodiscard]] Range range(std::string_view key, std::string name) const {
    const toml::array* const ends = table_[key].as_array();
    if (ends == nullptr || ends->size() != 2)
      fail(key, fmt::format("'{}' must be two numbers, as in [0, 8]", key));
    return {std::move(name), number((*ends)[0]), number((*ends)[1])};
  }

  [[nodiscard]] std::vector<NamedValue> values(std::string_view key, const Names& names,
                                               std::string_view what) const {
    std::vector<NamedValue> values;
    if (!has(key)) return values;
    const toml::table* const table = table_[key].as_table();
    if (table == nullptr) fail(key, fmt::format("'{}' must be a table, as in {{ k = 0.5 }}", key));
    for (const auto& [name, value] : *table)
      values.push_back({names[located(value, name.str(), names, what)], number(value)});
    return values;
  }

  /// The digits of the fractions in a table that `values` has read, from the lines of the document.
  [[nodiscard]] std::vector<ExactValue> digits(std::string_view key,
                                               const std::vector<std::u32string>& lines) const {
    std::vector<ExactValue> found;
    const toml::table* const table = table_[key].as_table();
    if (table == nullptr) return found;
    for (const auto& [name, value] : *table) {
      const toml::source_region& at = value.source();
      std::string text =
          value.is_integer()
              ? std::to_string(value.value_or(std::int64_t{0}))
              : to_utf8(
                    lines.at(at.begin.line - 1).substr(at.begin.column - 1, at.end.column - at.begin.column));
      std::erase(text, '_');
      found.push_back({std::string(name.str()), text.starts_with('+') ? text.substr(1) : text});
    }
    return found;
  }

 private:
  [[nodiscard]] double number(const toml::node& node) const {
    const std::optional<double> value = node.is_number() ? node.value<double>() : std::nullopt;
    if (!value || !std::isfinite(*value))
      messages_.fail(place_of(node.source()), "expected a finite number, without quotes");
    return *value;
  }

  [[nodiscard]] std::size_t located(const toml::node& node, std::string_view name, const Names& names,
                                    std::string_view what) const {
    try {
      return find_name(name, names, what);
    } catch (const InputError& error) {
      messages_.fail(place_of(node.source()), error.what());
    }
  }

  const toml::table& table_;
  const Messages& messages_;
};

/// The text of `printed` or `reference`, checked against what the quantity can be.
std::string value_text(const Fields& fields, std::string_view key, const ClaimRequest& claim,
                       std::size_t states) {
  if (!fields.has(key)) return "";
  if (fields.text(key) == "none") return "none";
  if (const Names words = words_for(claim.quantity); !words.empty()) return words[fields.choice(key, words)];
  std::string text = fields.text(key);
  if (read_sign(text) && claim.quantity >= Quantity::transversality) return text;
  const std::optional<std::vector<PrintedNumber>> numbers = read_numbers(text);
  if (!numbers)
    fields.fail(
        key,
        fmt::format(R"x(cannot read "{}"; write numbers as in "0.41", "(1.2, 0, 3.4)" or "-0.1 ± 0.4i")x",
                    text));
  const bool is_state = claim.quantity == Quantity::equilibrium || claim.quantity == Quantity::critical_state;
  if (const std::size_t wanted = is_state ? states : 1;
      claim.quantity != Quantity::roots && numbers->size() != wanted) {
    fields.fail(key, fmt::format("this quantity has {} number(s), not {}", wanted, numbers->size()));
  }
  return text;
}

void read_special_point(const Fields& fields, const Model& model, ClaimRequest& claim) {
  if (claim.quantity < Quantity::c1 || claim.quantity > Quantity::g21) {
    fields.forbid("first_component_one");
    fields.forbid("time_in_delays");
  }
  if (claim.quantity < Quantity::critical_value) {
    for (const std::string_view key : {"vary", "range", "point", "index"}) fields.forbid(key);
    return;
  }
  fields.require("vary");
  fields.require("range");
  const Names parameters = model.data().parameter_names();
  claim.varied = fields.range("range", parameters[fields.choice("vary", parameters, "parameter")]);
  if (fields.has("point")) {
    constexpr std::array types = {SpecialType::hopf, SpecialType::fold, SpecialType::branch_point};
    claim.point = types.at(fields.choice("point", {"hopf", "fold", "branch_point"}));
    if (claim.point != SpecialType::hopf && claim.quantity >= Quantity::omega)
      fields.fail("point", "only a Hopf point has this quantity");
  }
  const auto index = fields.get<std::int64_t>("index", 1, "a whole number");
  if (index < 1) fields.fail("index", "'index' counts from 1");
  claim.index = static_cast<std::size_t>(index);
  claim.options.convention = {fields.get("first_component_one", false, "true or false"),
                              fields.get("time_in_delays", false, "true or false")};
}

ClaimRequest read_claim(const toml::table& table, const Model& model, const Messages& messages,
                        const std::vector<std::u32string>& lines) {
  const Fields fields(
      table, messages,
      {"source", "quantity", "set", "init", "box", "vary", "range", "point", "index", "first_component_one",
       "time_in_delays", "printed", "verdict", "reference", "explanation"});
  fields.require("source");
  fields.require("quantity");
  if (!fields.has("reference") || fields.has("verdict")) fields.require("printed");
  ClaimRequest claim;
  claim.place = place_of(table.source());
  claim.source = fields.text("source");
  claim.quantity = static_cast<Quantity>(fields.choice("quantity", quantity_names(), "quantity"));
  claim.options.set = fields.values("set", model.data().parameter_names(), "parameter");
  claim.options.exact = fields.digits("set", lines);
  claim.options.init = fields.values("init", model.states(), "state");
  if (claim.quantity == Quantity::oscillation) fields.forbid("box");
  if (fields.has("box")) claim.options.box = {fields.range("box", "")};
  read_special_point(fields, model, claim);
  claim.printed = value_text(fields, "printed", claim, model.states().size());
  claim.reference = value_text(fields, "reference", claim, model.states().size());
  if (fields.has("verdict"))
    claim.verdict = static_cast<Agreement>(fields.choice("verdict", {"agrees", "close", "differs"}));
  claim.explanation = fields.text("explanation");
  return claim;
}

}  // namespace

std::vector<std::string> quantity_names() {
  return {"equilibrium",
          "roots",
          "stability",
          "oscillation",
          "critical_value",
          "critical_state",
          "omega",
          "omega_squared",
          "transversality",
          "c1",
          "l1",
          "mu2",
          "beta2",
          "T2",
          "g20",
          "g11",
          "g02",
          "g21",
          "criticality"};
}

std::vector<std::string> words_for(Quantity quantity) {
  if (quantity == Quantity::stability) return {"stable", "unstable"};
  if (quantity == Quantity::oscillation) return {"steady", "oscillating"};
  if (quantity == Quantity::criticality) return {"supercritical", "subcritical", "degenerate"};
  return {};
}

ClaimsFile read_claims(const std::filesystem::path& path) {
  Messages messages(path.string());
  const DecodedText decoded = decode(read_bytes(path), messages);
  if (decoded.guessed_code_page) messages.warn({}, "the file is not UTF-8, and was read as Windows-1252");
  const std::string text = prepare_toml(decoded.characters, messages);
  toml::table document;
  try {
    document = toml::parse(text);
  } catch (const toml::parse_error& error) {
    messages.fail(place_of(error.source()), error.description());
  }
  const Fields fields(document, messages, {"format", "citation", "model", "claim"});
  if (fields.get<std::int64_t>("format", 1, "a whole number") != 1)
    fields.fail("format", "this version of Hopfline reads format 1");
  for (const std::string_view key : {"citation", "model", "claim"}) fields.require(key);
  const std::filesystem::path model_path = path.parent_path() / fields.text("model");
  if (std::error_code error; !std::filesystem::is_regular_file(model_path, error)) {
    fields.fail("model", fmt::format("there is no file '{}'; the path starts at this file's folder",
                                     model_path.string()));
  }
  ClaimsFile file{messages, fields.text("citation"), model_path, Model::load(model_path), {}};
  const toml::array* const claims = document["claim"].as_array();
  if (claims == nullptr || !claims->is_array_of_tables())
    fields.fail("claim", "write each claim under a line [[claim]]");
  std::vector<std::u32string> lines(1);
  for (const char32_t letter : from_utf8(text))
    letter == '\n' ? lines.push_back({}) : lines.back().push_back(letter);
  for (const toml::node& claim : *claims)
    file.claims.push_back(read_claim(*claim.as_table(), file.model, messages, lines));
  return file;
}

}  // namespace hopfline::detail
