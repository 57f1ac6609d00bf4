#include "support.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <sys/wait.h>

namespace hopfline::test {

Approx near(double expected, double tolerance) {
  return Approx(expected).epsilon(0).margin(tolerance * (expected == 0 ? 1 : std::abs(expected)));
}

Model shipped(const std::string& name) {
  return Model::load(fmt::format("{}/models/{}.ode", HOPFLINE_ROOT, name));
}

std::string warnings_of(const Summary& result) { return fmt::format("{}", fmt::join(result.warnings, "\n")); }

void require_complete(const Summary& result) {
  INFO(warnings_of(result));
  REQUIRE(result.complete);
}

std::vector<SpecialPoint> points_of(const Diagram& diagram, SpecialType type) {
  std::vector<SpecialPoint> points = diagram.special;
  std::erase_if(points, [&](const SpecialPoint& special) { return special.type != type; });
  std::stable_sort(points.begin(), points.end(),
                   [](auto& a, auto& b) { return a.point.parameters < b.point.parameters; });
  return points;
}

SpecialPoint only_point(const Diagram& diagram, SpecialType type) {
  const std::vector<SpecialPoint> points = points_of(diagram, type);
  REQUIRE(points.size() == 1);
  return points[0];
}

std::complex<double> coefficient(const SpecialPoint& special, const std::string& name) {
  const auto found = std::find_if(special.coefficients.begin(), special.coefficients.end(),
                                  [&](auto& known) { return known.name == name; });
  REQUIRE(found != special.coefficients.end());
  return found->value;
}

Orbit orbit_of(const Point& point) {
  REQUIRE(point.orbit);
  return point.orbit.value_or(Orbit{});
}

HopfCoefficients hassard_of(const SpecialPoint& special) {
  REQUIRE(special.hopf);
  return special.hopf.value_or(HopfCoefficients{});
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream stream(path, std::ios::binary);
  REQUIRE(stream.is_open());
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

ScratchFolder::ScratchFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "hopfline-XXXXXX").string();
  REQUIRE(mkdtemp(pattern.data()) != nullptr);
  path = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

std::filesystem::path ScratchFolder::write(const std::string& name, const std::string& content) const {
  std::ofstream(path / name, std::ios::binary) << content;
  return path / name;
}

Run shell(const std::string& commands) {
  const ScratchFolder folder;
  const std::filesystem::path script = folder.write(
      "script",
      fmt::format("export HOPFLINE_PROGRAM='{}' PATH='{}':\"$PATH\"\ncd '{}'\n{}\n", HOPFLINE_PROGRAM,
                  std::filesystem::path(HOPFLINE_PROGRAM).parent_path().string(), HOPFLINE_ROOT, commands));
  const int status = std::system(fmt::format("bash '{0}' >'{0}.out' 2>'{0}.err'", script.string()).c_str());
  return {WEXITSTATUS(status), read_file(script.string() + ".out"), read_file(script.string() + ".err")};
}

std::string blocks(const std::string& page, const std::string& language) {
  std::string text;
  const std::string opening = "```" + language + "\n";
  for (std::size_t start = 0; (start = page.find(opening, start)) != std::string::npos;) {
    start += opening.size();
    text += page.substr(start, page.find("```", start) - start);
  }
  REQUIRE(!text.empty());
  return text;
}

void check_worked_example(const std::filesystem::path& page) {
  const ScratchFolder folder;
  const std::string text = read_file(page);
  const Run run = shell(fmt::format("set -e\ncd '{}'\n{}", folder.path.string(), blocks(text, "sh")));
  INFO(run.err);
  REQUIRE(run.status == 0);
  std::istringstream shown(blocks(text, "text"));
  for (std::string line; std::getline(shown, line);) CHECK_THAT(run.out, says(line));
}

}  // namespace hopfline::test
