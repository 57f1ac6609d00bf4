#include "support.hpp"

namespace {

/// The header takes lines 1 and 2, and the claim's own keys start on line 5.
Validation check(const std::string& claim) {
  const ScratchFolder folder;
  return validate({folder.write(
      "c.toml",
      fmt::format("citation = 'A paper'\nmodel = '{}/models/wright.ode'\n[[claim]]\nsource = 'p. 1'\n{}\n",
                  HOPFLINE_ROOT, claim))});
}

const std::string critical = "quantity = 'critical_value'\nvary = 'a'\nrange = [1, 9]\n";

}  // namespace

TEST_CASE("A verdict follows the printed digits") {
  using enum Agreement;
  const auto [printed, verdict] = GENERATE(table<std::string, Agreement>({{"1.57", agrees},
                                                                          {"1.58", agrees},
                                                                          {"1.5700", close},
                                                                          {"1.580", close},
                                                                          {"1.5707", agrees},
                                                                          {"1.5706", close},
                                                                          {"1.59", differs},
                                                                          {"about 1.6", agrees},
                                                                          {"15.7e-1", agrees},
                                                                          {"15.7×10⁻¹", agrees},
                                                                          {"[0.1570 × 10^1]", agrees},
                                                                          {"none", differs},
                                                                          {"−1.57", differs},
                                                                          {"0", differs}}));
  INFO(printed);
  CHECK(check(critical + "printed = '" + printed + "'").papers[0].claims[0].verdict == verdict);
}

TEST_CASE("Each kind of quantity is computed") {
  const std::string at_hopf = "vary = 'a'\nrange = [1, 9]\n";
  const std::string claim = GENERATE_COPY(
      as<std::string>(), "quantity = 'equilibrium'\ninit = { x = -0.9 }\nprinted = '-1.000'",
      "quantity = 'roots'\nprinted = '−0.3181 ± 1.3372i, -2.0623+7.5886i'",
      "quantity = 'stability'\nset = { a = 2 }\nprinted = 'unstable'",
      "quantity = 'oscillation'\nset = { a = 2 }\nprinted = 'oscillating'",
      at_hopf + "quantity = 'omega'\nindex = 2\nprinted = '7.85398'",
      at_hopf + "quantity = 'omega_squared'\nprinted = '2.46740'",
      at_hopf + "quantity = 'transversality'\nprinted = '1.5708'",
      at_hopf + "quantity = 'beta2'\nprinted = '< 0'", at_hopf + "quantity = 'g11'\nprinted = '0'",
      at_hopf + "quantity = 'mu2'\nprinted = '0.742478'",
      at_hopf + "quantity = 'criticality'\nprinted = 'supercritical'");
  INFO(claim);
  CHECK(complete(check(claim)).papers[0].claims[0].verdict == Agreement::agrees);
}

TEST_CASE("A recorded verdict or reference that no longer holds is reported") {
  CHECK(check(critical + "printed = '1.2'\nverdict = 'differs'\nreference = '1.570796327'").holds());
  CHECK(!check(critical + "printed = '1.2'\nverdict = 'agrees'").holds());
  const Validation moved = check(critical + "printed = '1.2'\nreference = '1.5707964'\nindex = 3");
  CHECK(!moved.holds());
  CHECK_THAT(warnings_of(moved),
             says("c.toml:3:1: the reference 1.5707964 no longer holds: the value is none"));
}

TEST_CASE("A mistake in a claims file is named with its line") {
  const auto [claim, message] = GENERATE(table<std::string, std::string>(
      {{"quantity = 'roots'\nprinetd = '1'", "c.toml:6:1: unknown key 'prinetd'; did you mean 'printed'?"},
       {"quantity = 'root'\nprinted = '1'", "c.toml:5:12: unknown quantity 'root'; did you mean 'roots'?"},
       {"quantity = 'roots'\nprinted = 0.10", "c.toml:6:11: 'printed' must be text in quotes"},
       {"quantity = 'roots'\nprinted = '0,5'", "c.toml:6:11: cannot read"},
       {"quantity = 'equilibrium'\nprinted = '(1, 2)'", "c.toml:6:11: this quantity has 1 number(s), not 2"},
       {"quantity = 'stability'\nprinted = 'stabel'", "did you mean 'stable'?"},
       {"quantity = 'roots'\nprinted = '1'\nset = { b = 1 }", "c.toml:7:13: unknown parameter 'b'"},
       {"quantity = 'roots'\nprinted = '1'\nvary = 'a'", "c.toml:7:8: 'vary' does not apply"},
       {"quantity = 'omega'\nprinted = '1'", "c.toml:3:1: the key 'vary' is missing"},
       {"quantity = 'omega'\nprinted = '1'\nvary = 'a'\nrange = [1, 1]",
        "c.toml:3:1: the range of 'a' is empty"},
       {std::string(5000, '.'), "limit"},
       {"quantity = ", "c.toml:5:"}}));
  CHECK_THROWS_WITH(check(claim), says(message));
}

TEST_CASE("The five papers' recorded verdicts hold") {
  const Run run = shell("hopfline validate validation/*.toml");
  INFO(run.err);
  CHECK(run.status == 0);
}

TEST_CASE("Mistakes in TOML that its parser does not expect get a message") {
  const ScratchFolder folder;
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"[[claim]]\nset = { τ = 0.5 }", "c.toml:2:9: in TOML, a name or a text with 'τ' needs quotes"},
       {"a = \"\\τ\"", "c.toml:1:7: a backslash"},
       {"[[[claim]]]", "c.toml:1:3"},
       {"a = [}", "c.toml:1:6"}}));
  CHECK_THROWS_WITH(validate({folder.write("c.toml", text)}), says(message));
}

TEST_CASE("Greek may stand in a claims file's quoted names, texts and comments") {
  const ScratchFolder folder;
  static_cast<void>(folder.write("m.ode", "par τ=1\nx'=-x(t-τ)"));
  const Validation result = complete(validate({folder.write(
      "c.toml",
      "# τ's\ncitation=\"\"\"a \\\n  τ \"b\"\"\"\"\nmodel='m.ode'\n[[claim]]\nsource='τ'\nset={ \"τ\"=2 "
      "}\nquantity='stability'\nprinted='unstable'")}));
  CHECK(result.papers.at(0).citation == "a τ \"b\"");
  CHECK(result.papers[0].claims.at(0).verdict == Agreement::agrees);
}
