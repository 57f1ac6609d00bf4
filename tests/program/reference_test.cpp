// The values in reference_cases.json come from closed forms or from a separate 30-digit computation with
// symbolic derivatives; orbits from Fourier collocation; multipliers, period doublings and l2 from
// DDE-BifTool.
#include <nlohmann/json.hpp>

#include "support.hpp"

namespace {

using Json = nlohmann::json;

/// Whether `actual` has all that `expected` has. Complex numbers are compared as a whole.
bool matches(const Json& expected, const Json& actual, double tolerance, bool is_complex = false) {
  if (expected.is_object()) {
    const auto items = expected.items();
    return std::all_of(items.begin(), items.end(), [&](const auto& item) {
      const bool complex_key = item.key() == "value" || item.key() == "c1" || item.key() == "dlambda";
      return actual.contains(item.key()) && matches(item.value(), actual[item.key()], tolerance, complex_key);
    });
  }
  if (is_complex) {
    const std::complex<double> wanted(expected[0], expected[1]);
    return std::abs(wanted - std::complex<double>(actual[0], actual[1])) <= tolerance * std::abs(wanted);
  }
  if (expected.is_array()) {
    return std::equal(expected.begin(), expected.end(), actual.begin(), actual.end(),
                      [&](auto& a, auto& b) { return matches(a, b, tolerance); });
  }
  return expected.is_number_float() ? actual.get<double>() == near(expected, tolerance) : expected == actual;
}

void check_list(const Json& rule, const Json& output) {
  std::vector<Json> left;
  for (const Json& item : output.at(rule["list"].get<std::string>())) {
    if (matches(rule.value("where", Json::object()), item, 0)) left.push_back(item);
  }
  for (const Json& expected : rule["items"]) {
    INFO(expected.dump());
    const auto found = std::find_if(left.begin(), left.end(), [&](const Json& item) {
      return matches(expected, item, rule["tolerance"]);
    });
    REQUIRE(found != left.end());
    left.erase(found);
  }
  if (rule["only"]) CHECK(left.empty());
}

}  // namespace

TEST_CASE("The program gives the reference values") {
  for (const Json& reference : Json::parse(read_file("tests/program/reference_cases.json"))) {
    DYNAMIC_SECTION(reference["name"].get<std::string>()) {
      const Run run = shell(fmt::format(
          "hopfline {} --json", fmt::join(reference["arguments"].get<std::vector<std::string>>(), " ")));
      INFO(run.err);
      REQUIRE(run.status == reference.value("exit", 0));
      for (const Json& word : reference.value("message", Json::array())) CHECK_THAT(run.err, says(word));
      for (const Json& rule : reference.value("expect", Json::array())) {
        if (rule.contains("list")) {
          check_list(rule, Json::parse(run.out));
        } else {
          CHECK(matches(rule["value"], Json::parse(run.out), rule["tolerance"]));
        }
      }
    }
  }
}
