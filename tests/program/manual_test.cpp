#include "support.hpp"

TEST_CASE("The manual's worked examples run, and print what it shows") {
  check_worked_example(GENERATE("docs/tutorial.md", "docs/forcing.md"));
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
