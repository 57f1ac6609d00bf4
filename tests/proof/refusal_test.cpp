#include "hopfline/proof/prover.hpp"
#include "proof/enclosures.hpp"

namespace {

template <class Outcome>
std::string refusal(const Outcome& result) {
  CHECK(result.proved == false);
  CHECK(!result.complete);
  CHECK_THAT(to_text(result), !says("shows that"));
  return warnings_of(result);
}

/// What the prover says to the refuge model's branch, after a change to it.
std::string tampered(const std::function<void(Diagram&)>& change) {
  const Model model = shipped("intraguild_refuge");
  Diagram diagram = complete(branch(model, {"tau", 0, 8}));
  change(diagram);
  detail::prove_branches(model, {}, diagram);
  return refusal(diagram);
}

HopfCoefficients& first_hopf(Diagram& diagram) {
  std::optional<HopfCoefficients>& hopf = diagram.special.at(0).hopf;
  return hopf ? *hopf : hopf.emplace();
}

/// The roots m ± i, with m = e − (p − 0.3)². They are unstable on an interval of width 2√e.
Model bubble(const std::string& height) {
  return Model::parse("par p=0\nm=" + height + "-(p-0.3)^2\nr=x^2+y^2\n" +
                      "x'=(m-r)*x-y+0.1*(x(t-2*pi)-x)\ny'=(m-r)*y+x+0.1*(y(t-2*pi)-y)");
}

}  // namespace

TEST_CASE("A list with a Hopf point removed, added or moved is refused") {
  CHECK_THAT(tampered([](Diagram& d) { d.special.pop_back(); }), says("no crossing at tau = 7.476077"));
  CHECK_THAT(tampered([](Diagram& d) { d.special.push_back(d.special[0]); }), says("coincide"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[0].point.parameters[0] += 1e-5; }),
             says("not there, but at 0.191097852"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[0].point.state[1] *= 1.00001; }), says("not there"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[0].point.omega = 0.35; }), says("not there"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[0].type = SpecialType::fold; }), says("tau = 0.191"));
}

TEST_CASE("A wrong count, coefficient, interval or point of the branch is refused") {
  CHECK_THAT(tampered([](Diagram& d) { d.branches[0].points[20].unstable = 0; }), says("is not 0"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[1].point.unstable = 2; }), says("is not 2"));
  CHECK_THAT(tampered([](Diagram& d) {
               for (Point& point : d.branches[0].points) ++point.unstable;
               for (SpecialPoint& special : d.special) ++special.point.unstable;
             }),
             says("is not 1"));
  CHECK_THAT(tampered([](Diagram& d) { first_hopf(d).mu2 *= 1.001; }), says("μ₂ is 2.7225234"));
  CHECK_THAT(tampered([](Diagram& d) { d.special[0].criticality = Criticality::subcritical; }),
             says("it is supercritical"));
  CHECK_THAT(tampered([](Diagram& d) { d.stable.pop_back(); }), says("stable intervals"));
  CHECK_THAT(tampered([](Diagram& d) { d.branches[0].points[20].state[0] *= 1.01; }),
             says("not on the branch"));
  CHECK_THAT(tampered([](Diagram& d) { d.branches[0].points.pop_back(); }), says("stops short"));

  const Model model = shipped("mackey_glass");
  const RootsResult right = complete(roots(model));
  RootsResult wrong = right;
  wrong.unstable = 2;
  detail::prove_equilibrium(model, {}, wrong);
  CHECK_THAT(refusal(wrong), says("is 0, and not 2"));
  wrong = right;
  wrong.state[0] += 1e-5;
  detail::prove_equilibrium(model, {}, wrong);
  CHECK_THAT(refusal(wrong), says("no equilibrium"));
  wrong = right;
  CHECK(detail::prove_roots(model, {}, wrong));
  wrong.roots.pop_back();
  CHECK(!detail::prove_roots(model, {}, wrong));
}

TEST_CASE("A bubble 1e-9 wide is not passed over, and one that just fails to open is proved absent") {
  Diagram diagram = proved(branch(bubble("-2.5e-19"), {"p", 0, 1}, proving));
  CHECK(diagram.special.empty());
  detail::prove_branches(bubble("2.5e-19"), {}, diagram);
  CHECK_THAT(refusal(diagram), says("no crossing at p = 0.2999999995"));
  detail::prove_branches(bubble("0"), {}, diagram);
  CHECK_THAT(refusal(diagram), says("too near it to tell, at p = 0.3"));
}

TEST_CASE("A formula that is undefined or not smooth on any part of the branch fails") {
  const Diagram plain = complete(branch(Model::parse("par p=0\nx'=-x"), {"p", 0, 1}));
  for (const std::string term :
       {"1e-40*x/(p-0.3)", "0*log(p-1e-30)", "x*1e-9*sqrt((p-0.3)^2-1e-40)", "abs(x)/9"}) {
    INFO(term);
    Diagram diagram = plain;
    detail::prove_branches(Model::parse("par p=0\nx'=-x+" + term), {}, diagram);
    CHECK_THAT(refusal(diagram), says("model:2:") && says("undefined or not smooth"));
  }
}

TEST_CASE("What is degenerate or outside the scope is named") {
  const auto of_branch = [](const std::string& equations) {
    return refusal(branch(Model::parse("par a=1\n" + equations), {"a", 1, 2}, proving));
  };
  CHECK_THAT(of_branch("x'=-a*x(t-1)"), says("l₁ may be zero"));
  CHECK_THAT(of_branch("x'=-a*x(t-1)-x^3\ny'=-a*y(t-1)-y^3"), says("multiple"));
  CHECK_THAT(of_branch("x'=-a*x(t-1-x)"), says("model:2:") && says("constant delays"));
  CHECK_THAT(of_branch("x'=-a*gamma_delay(x,1,2)"), says("distributed"));
  CHECK_THAT(of_branch("x'=-a*x+cos(t)"), says("autonomous"));
  CHECK_THAT(of_branch("x'=-x+floor(a+0.5)*x^2"), says("rounding function"));
  CHECK_THAT(of_branch("init x=1\nx'=1-(1.5-a)*x"), says("stops short"));
  CHECK_THAT(refusal(roots(Model::parse("x'=-pi/2*x(t-1)"), proving)), says("on the imaginary axis"));
  CHECK(shell("hopfline roots models/logistic_gamma.ode --prove").status == 3);
}

TEST_CASE("A delay may vanish exactly, but may not be negative anywhere") {
  CHECK_THAT(refusal(branch(Model::parse("par a=1\nx'=-x(t-((a-1.2345)^2-1e-10))"), {"a", 0.3, 2}, proving)),
             says("negative"));
  CHECK_THAT(refusal(roots(Model::parse("x'=-x(t+1e-90+0.1-0.1)"), proving)), says("negative"));
  CHECK(proved(roots(Model::parse("par a=0.3, b=0.3\nx'=-x(t-a+b)"), proving)).unstable == 0);
  CHECK(proved(branch(Model::parse("par a=1\nx'=-x(t-a+0.3)-x(t-0.9+a)"), {"a", 0.3, 0.9}, proving))
            .special.empty());
}

TEST_CASE("What rounding puts on the wrong side of a crossing or an edge is not proved") {
  const Model model = shipped("wright");
  // The first is below π/2 and the second above, by less than the error of the fast path.
  Diagram marked = complete(branch(model, {"a", 1, 2}, {.at = {{"a", {1.5707963267948}}}}));
  for (SpecialPoint& special : marked.special)
    special.point.unstable = special.type == SpecialType::mark ? 2 : 0;
  detail::prove_branches(model, {}, marked);
  CHECK_THAT(refusal(marked), says("is not 2"));
  Diagram beyond = complete(branch(model, {"a", 1, 2}));
  beyond.varied[0].low = 1.5707963267949;
  detail::prove_branches(model, {}, beyond);
  CHECK_THAT(refusal(beyond), says("outside the range"));
  CHECK_THAT(tampered([](Diagram& d) { d.branches[0].ends[1] = End::box; }), says("stops short"));

  const Diagram cancelled =
      proved(branch(Model::parse("par a=0\nx'=(a-((1e8+0.3)-1e8))*x+x^2"), {"a", 0, 1}, proving));
  CHECK(cancelled.stable.at(0).high == 0.3);
}

TEST_CASE("A proof can be interrupted") {
  const Options options{.progress = [](std::string_view activity) { return activity != "proving"; },
                        .prove = true};
  CHECK_THAT(refusal(branch(shipped("subsidy_refuge"), {"tau", 0, 70}, options)), says("interrupted"));
}

TEST_CASE("A verdict is proved unless it is on a border or rests on a simulation") {
  const ScratchFolder folder;
  static_cast<void>(folder.write("m.ode", "par a=1, γ=0.5\ninit x=0.5\nx'=-a*(x(t-1)-γ)*(1+x-γ)"));
  const auto claim = [&](const std::string& keys) {
    const std::string text = "citation='c'\nmodel='m.ode'\n[[claim]]\nsource='s'\n" + keys;
    return complete(validate({folder.write("c.toml", text)}, proving)).papers.at(0).claims.at(0);
  };
  const std::string hopf = "vary='a'\nrange=[1,2]\nquantity=";
  for (const std::string& keys : {hopf + "'mu2'\nprinted='0.7425'", hopf + "'mu2'\nprinted='0.7400'",
                                  hopf + "'mu2'\nprinted='-1'", hopf + "'l1'\nprinted='> 0'",
                                  hopf + "'g20'\nprinted='1+2i'", hopf + "'omega'\nindex=2\nprinted='none'",
                                  std::string("quantity='roots'\nprinted='-0.3181 ± 1.3372i'")}) {
    INFO(keys);
    CHECK(claim(keys).proved == true);
  }
  // That root is −3.82 ± 45.47i, left of the printed one.
  const Claim far_left = claim("quantity='roots'\nprinted='-3 ± 46i'");
  CHECK(far_left.verdict == Agreement::agrees);
  CHECK(far_left.proved == true);
  CHECK(claim("quantity='equilibrium'\nprinted='0.6'").proved == false);
  CHECK(claim("quantity='oscillation'\nprinted='steady'").proved == false);
  // These differ from π/2 by less than a double can, on either side.
  const auto stability_at = [&](const std::string& a) {
    return claim("quantity='stability'\nprinted='stable'\nset={'γ'=0.5, a=" + a + "}");
  };
  const Claim below = stability_at("1.570_796_326_794_896_619_2");
  const Claim above = stability_at("+1.5707963267948966193");
  CHECK(below.proved == (below.computed == "stable"));
  CHECK(above.proved == (above.computed == "unstable"));
}
