#include "proof/enclosures.hpp"

namespace {

const std::string half_pi = "1.57079632679489661923132169163975144209858";

Enclosure rest_of(const std::string& text) {
  return proof_in(proved(roots(Model::parse(text), proving))).state.at(0);
}

}  // namespace

TEST_CASE("The enclosures at Wright's Hopf point hold its closed forms") {
  const Diagram diagram = proved(branch(shipped("wright"), {"a", 0.5, 3}, proving));
  const Proof proof = proof_in(only_point(diagram, SpecialType::hopf));
  const HopfEnclosures hopf = proof.hopf.value_or(HopfEnclosures{});
  CHECK(encloses(proof.parameters.at(0), half_pi));
  CHECK(encloses(hopf.omega, half_pi));
  CHECK(encloses(hopf.mu2, "0.742477796076937971538793014983850865259151"));  // (3π − 2)/10
  CHECK(encloses(hopf.t2, "0.127323954473516268615107010698011489627568"));   // 2/(5π)
  CHECK(proof.state.at(0).low == "0");
  CHECK(proof.state.at(0).high == "0");
  CHECK(hopf.mu2.low.substr(0, 24) == hopf.mu2.high.substr(0, 24));
  CHECK_THAT(to_text(diagram), says("shows that, for 0.5 ≤ a ≤ 3,") && says("a supercritical Hopf point"));
}

TEST_CASE("Every number is read exactly from its text") {
  CHECK(encloses(rest_of("x'=1.01-x"), "1.01"));
  CHECK(encloses(rest_of("par a=0.1+0.2\nx'=a-x"), "0.3"));
  CHECK(encloses(rest_of("x'=1.0000000000000000000000001-x"), "1.0000000000000000000000001"));
  CHECK(encloses(rest_of("x'=-1.5e-70-x"), "-1.5e-70"));
  CHECK(encloses(rest_of("x'=3^40-x"), "12157665459056928801"));
  CHECK(encloses(rest_of("par a=1/3\nnumber c=sqrt(2)\n!b=a+c\nx'=b+pi-x"),
                 "4.88913954929622162059766544082253429610017"));

  const ScratchFolder folder;
  const std::string model = folder.write("m.ode", "par a=1\nx'=a-x").string();
  const std::string digits = "0.1000000000000000000000007";
  CHECK_THAT(shell(fmt::format("hopfline roots {} --set a={} --prove", model, digits)).out,
             says("0.10000000000000000000000070"));
  CHECK_THAT(shell(fmt::format("hopfline branch {} --vary a=0:1 --at a={} --prove", model, digits)).out,
             says("0.10000000000000000000000070"));
  CHECK(encloses(proof_in(proved(roots(Model::load(model), {.set = {{"a", 0.1}}, .prove = true}))).state[0],
                 "0.1"));
}

TEST_CASE("Each function has its value, and the derivatives that the fast path gives it") {
  // At 0.3, by mpmath.
  const std::vector<std::pair<std::string, std::string>> functions = {
      {"exp(u)", "1.349858807576003103983744313328007330378"},
      {"ln(u)", "-1.203972804325935992622746217761838502954"},
      {"log10(u)", "-0.5228787452803375627049720967448846907999"},
      {"sqrt(u)", "0.5477225575051661134569697828008021339527"},
      {"u^2.5", "0.04929503017546495021112728045207219205575"},
      {"u^(-3)", "37.03703703703703703703703703703703703704"},
      {"2^u", "1.231144413344916284499393069167743109876"},
      {"sin(u)", "0.2955202066613395751053207456850273736778"},
      {"cos(u)", "0.9553364891256060196423102275680498982442"},
      {"tan(u)", "0.3093362496096232330353036796982946672578"},
      {"asin(u)", "0.3046926540153975079720029612275291669546"},
      {"acos(u)", "1.266103672779499111259318730412222275144"},
      {"atan(u)", "0.2914567944778670919956046214328911935032"},
      {"atan2(u,-2)", "2.992702705980295987876112991623635603207"},
      {"sinh(u)", "0.304520293447142618958435267005095229098"},
      {"cosh(u)", "1.04533851412886048502530904632291210128"},
      {"tanh(u)", "0.2913126124515909058182212728237659281536"},
      {"sech(u)", "0.9566279119002482896021808621942427125496"},
      {"asinh(u)", "0.2956730475634224391027105297335170824514"},
      {"acosh(1+u)", "0.7564329108569595862420768069687417756009"},
      {"atanh(u)", "0.3095196042031117154740673490610694375841"},
      {"erf(u)", "0.3286267594591274276389140478667565511699"},
      {"erfc(u)", "0.6713732405408725723610859521332434488301"},
      {"1/(1+exp(-u))", "0.5744425168116589871520712652346517650261"},
      {"abs(u-1)^3", "0.343"},
      {"max(u,0.1)^2", "0.09"}};
  for (const auto& [formula, value] : functions) {
    INFO(formula);
    CHECK(encloses(rest_of(fmt::format("f(u)={}\nx'=f(0.3)-x", formula)), value));
    // A proof checks the listed c₁ against its own.
    const Model model = Model::parse(
        fmt::format("par a=1\nf(u)={}\nx'=-a*x(t-1)+x*(f(0.3+x/9)-f(0.3))+(f(0.3+x/900)-f(0.3))", formula));
    CHECK(proof_in(only_point(proved(branch(model, {"a", 1, 2}, proving)), SpecialType::hopf)).hopf);
  }
}

TEST_CASE("Folds, points on a boundary plane and closed branches are proved") {
  const Diagram loop =
      proved(branch(Model::parse("par p=0\ninit x=1\nx'=2.25-p^2-x(t-0.5)*x"), {"p", -2, 2}, proving));
  CHECK(loop.branches.at(0).ends[0] == End::closed);
  CHECK(encloses(proof_in(points_of(loop, SpecialType::fold).at(1)).parameters[0], "1.5"));

  const Model logistic = Model::parse("par d=0.2\ninit x=1\nx'=x*(1.1-d-x(t-2))");
  for (const Options& options :
       {Options{.switch_branches = true, .prove = true}, Options{.box = {{"", 0, 5}}, .prove = true}}) {
    const Proof extinction =
        proof_in(only_point(proved(branch(logistic, {"d", 0, 2}, options)), SpecialType::branch_point));
    CHECK(encloses(extinction.parameters[0], "1.1"));
    CHECK(extinction.state[0].low == extinction.state[0].high);
  }
}

TEST_CASE("An endemic branch is proved through R₀ = 1, where three classes vanish together") {
  const Model model = Model::parse(
      "par b=1\ninit S=0.4, E=0.1, I=0.2, "
      "R=0.3\nS'=0.1-b*S*I-0.1*S\nE'=b*S(t-1)*I(t-1)-0.5*E\nI'=0.4*E-0.3*I\nR'=0.2*I-0.1*R");
  for (const Options& options :
       {Options{.switch_branches = true, .prove = true}, Options{.box = {{"", 0, 5}}, .prove = true}}) {
    const Proof onset =
        proof_in(only_point(proved(branch(model, {"b", 0.2, 2}, options)), SpecialType::branch_point));
    CHECK(encloses(onset.parameters[0], "0.375"));  // 0.5 · 0.3 / 0.4
    CHECK(onset.state.at(2).high == "0");
  }
}

TEST_CASE("The far tail of a Gaussian coefficient does not hold a proof up") {
  const Model model = Model::parse("par a=0\nx'=-(1+exp(-((a-0.37)/0.01)^2))*x(t-1)*(1+x)");
  CHECK(proved(branch(model, {"a", 0, 1}, proving)).special.size() == 2);
}

TEST_CASE("Counts are proved for long delays, many states and other conventions") {
  // Pairs cross at a = π/2 + 2πk.
  CHECK(proved(roots(shipped("wright"), {.set = {{"a", 100}}, .prove = true})).unstable == 32);
  CHECK(proved(branch(shipped("mackey_glass"), {"tau", 0, 12}, proving)).special.size() == 8);
  const Model loop =
      Model::parse("par a=1\ninit x[1..9]=1\nx1'=a/(1+x9(t-1)^4)-0.5*x1\nx[2..9]'=x[j-1]-x[j]");
  CHECK(proved(branch(loop, {"a", 0.2, 5}, proving)).special.size() == 1);
  const Options papers{.convention = {true, true}, .prove = true};
  CHECK(proved(branch(shipped("intraguild_refuge"), {"tau", 0, 8}, papers)).special.size() == 2);
}

TEST_CASE("The distance within which an equilibrium is the only one leaves out its neighbour") {
  const Proof proof = proof_in(proved(roots(Model::parse("init x=1\nx'=(x-1)*(x-1.003)"), proving)));
  CHECK(proof.unique_within == 0.001);
}

TEST_CASE("The prover bears out the fast path on random models") {
  Random random(15);
  std::size_t crossings = 0;
  for (int round = 0; round < 12; ++round) {
    const std::array draws = {random.uniform(0.5, 3), random.uniform(0.1, 2), random.uniform(0.2, 1),
                              random.uniform(0.5, 3), random.uniform(0.05, 0.4)};
    const std::string text = fmt::format(
        "par r={:.3}, k={:.3}, h={:.3}, tau={:.3}, d={:.3}\ninit x=0.3, y=0.5\n"
        "x'=r*x/(1+k*y)-x^2-x*y/(1+h*x)\ny'=x(t-tau)*y(t-tau)/(1+h*x(t-tau))-d*y",
        draws[0], draws[1], draws[2], draws[3], draws[4]);
    INFO(text);
    const Range range = round % 2 == 0 ? Range{"tau", 0, 15} : Range{"d", 0.03, 1.5};
    crossings +=
        proved(branch(Model::parse(text), range, {.box = {{"", 0, 100}}, .prove = true})).special.size();
  }
  CHECK(crossings > 12);
}
