#include "proof/enclosures.hpp"

TEST_CASE(
    "Every verdict on the five papers but those from simulation is proved, and the manual's page shows "
    "them") {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator("validation")) {
    if (entry.path().extension() == ".toml") files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  const Validation validation = complete(validate(files, proving));
  for (const Paper& paper : validation.papers) {
    for (const Claim& claim : paper.claims) {
      INFO(claim.quantity);
      CHECK(claim.proved == !claim.quantity.starts_with("long-run"));
    }
  }
  const std::string page = read_file("docs/findings.md");
  CHECK(page.substr(page.find("\nPrinted values that agree") + 1) == to_markdown(validation));
}

TEST_CASE("The refuge model's proof holds the 25-digit reference values") {
  const Diagram diagram = proved(branch(shipped("intraguild_refuge"), {"tau", 0, 8}, proving));
  const Proof proof = proof_in(points_of(diagram, SpecialType::hopf).at(0));
  CHECK(proof.parameters.at(0).low.starts_with("0.1910978519524484509827075"));
  CHECK(proof.hopf.value_or(HopfEnclosures{}).l1.high.starts_with("-0.08764005676134835989958164"));
  CHECK_THAT(to_json(diagram),
             says(R"("proved":true)") && says(R"("parameters":{"tau":["0.19109785195244845)"));
}

TEST_CASE("The manual's proof runs, and prints what it shows") { check_worked_example("docs/proofs.md"); }
