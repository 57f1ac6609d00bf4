#include "support.hpp"

namespace {

/// The fenced blocks of one language, joined.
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

}  // namespace

TEST_CASE("The manual's worked examples run, and print what it shows") {
  const ScratchFolder folder;
  const std::string page = read_file(GENERATE("docs/tutorial.md", "docs/forcing.md"));
  const Run run = shell(fmt::format("set -e\ncd '{}'\n{}", folder.path.string(), blocks(page, "sh")));
  INFO(run.err);
  REQUIRE(run.status == 0);
  std::istringstream shown(blocks(page, "text"));
  for (std::string line; std::getline(shown, line);) CHECK_THAT(run.out, says(line));
}

TEST_CASE("The manual's C++ example is the one that is compiled") {
  CHECK(blocks(read_file("docs/library.md"), "cpp") == read_file("tests/package/example.cpp"));
}

TEST_CASE("One command redraws the papers' figures") {
  const ScratchFolder folder;
  const Run run = shell(fmt::format("validation/figures '{}'", folder.path.string()));
  INFO(run.err);
  CHECK(run.status == 0);
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 5);
  CHECK_THAT(read_file(folder.path / "intraguild_refuge/chart_k_mu/chart.svg"),
             says("branch point") && says("Hopf, subcritical"));
}
