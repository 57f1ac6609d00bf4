#include "support.hpp"

TEST_CASE("Input past a limit is refused") {
  std::string doubling = "x'=f40(x)\nf0(u)=sin(u)\n";
  for (int k = 1; k <= 40; ++k) doubling += fmt::format("f{0}(u)=f{1}(f{1}(u))\n", k, k - 1);
  CHECK_THROWS_WITH(Model::parse(doubling), says("limit"));
  CHECK_THROWS_WITH(Model::parse(std::string(2'000'001, '#')), says("limit"));
  CHECK_THROWS_WITH(Model::load("/dev/zero"), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x'=" + std::string(100'000, '(')), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x[1..999999999]'=1"), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x[1..99999]'=1" + std::string(200, ' ') + "+1"), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x'=sum(1,99999)of(sum(1,99999)of(x))"), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x'=sum(1,2000)of(delay(x,i'))"), says("limit"));
  CHECK_THROWS_WITH(Model::parse("x" + std::string(11, '\'') + "=-x"), says("limit"));
  CHECK_THROWS_WITH(
      roots(Model::parse(
          "x'=-integral(integral(integral(integral(x(t-a-b*b-c^3-d^4),a,0,1),b,0,1),c,0,1),d,0,1)")),
      says("limit"));
  CHECK_THROWS_WITH(roots(Model::parse("x'=-sum(1,6000)of(gamma_delay(x,i',20))")), says("limit"));
}

TEST_CASE("A discretisation past its limit is refused") {
  const Model model = shipped("mackey_glass");
  CHECK_THROWS_WITH(roots(model, {.set = {{"tau", 1e9}}}), says("limit"));
  CHECK_THROWS_WITH(roots(model, {.right_of = -500}), says("limit"));
  CHECK_THROWS_WITH(branch(model, {"tau", 0, 1e9}), says("limit"));
  CHECK_THROWS_WITH(branch(model, {"tau", 0, 1}, {.min_points = 1'000'000'000}), says("limit"));
  CHECK_THROWS_WITH(orbits(model, {"tau", 0, 1}, {.mesh = MeshSize{1'000'000, 4}}), says("limit"));
  CHECK_THROWS_WITH(simulate(model, {.until = 1e6, .interval = 1e-6}), says("limit"));
}

TEST_CASE("A long formula in another case is within the limits") {
  std::string sum = "X'=-x";
  for (int k = 0; k < 50'000; ++k) sum += "-x";
  CHECK(Model::parse(sum).states() == std::vector<std::string>{"X"});
}

TEST_CASE("Long sums and long chains of definitions need no deep stack") {
  std::string sum = "x'=-x";
  for (int k = 0; k < 50'000; ++k) sum += "-x";
  CHECK(complete(roots(Model::parse(sum))).roots[0].value.real() == near(-50'001, 1e-14));
  CHECK(complete(roots(Model::parse("x'=q20000\nq0=-x\nq[1..20000]=q[j-1]-x"))).roots[0].value.real() ==
        near(-20'001, 1e-14));
}
