#include "hopfline/numerics/newton.hpp"

#include "hopfline/continuation/predictor.hpp"
#include "support.hpp"

namespace {

/// x² = 2.
struct SquareRoot : detail::NewtonProblem {
  bool residual(detail::ConstVectorView x, detail::VectorView result) override {
    result[0] = x[0] * x[0] - 2;
    return true;
  }

  bool factor(detail::ConstVectorView x) override {
    if (is_too_large) throw detail::TooLarge("too large");
    ++factorisations;
    slope = 2 * x[0];
    return true;
  }

  void solve(detail::VectorView vector) override {
    ++solves;
    vector /= slope;
  }

  double slope = 0;
  int factorisations = 0;
  int solves = 0;
  bool is_too_large = false;
};

}  // namespace

TEST_CASE("KINSOL reuses factors, and ends with those of the solution") {
  SquareRoot problem;
  detail::Newton newton(problem, 1, 5);
  detail::Vector x = detail::Vector::Constant(1, 1.42);
  REQUIRE(newton.solve(x, detail::Vector::Ones(1)));
  CHECK(x[0] == near(std::sqrt(2), 1e-15));
  CHECK(problem.factorisations == 2);
  CHECK(problem.solves > 3);
  CHECK(problem.slope == near(2 * x[0], 1e-8));
}

TEST_CASE("An exception gets from a callback past KINSOL, which can be used again") {
  SquareRoot problem;
  detail::Newton newton(problem, 1, 1);
  detail::Vector x = detail::Vector::Ones(1);
  problem.is_too_large = true;
  CHECK_THROWS_AS(newton.solve(x, x), detail::TooLarge);
  problem.is_too_large = false;
  CHECK(newton.solve(x, detail::Vector::Ones(1)));
}

TEST_CASE("Three nodes of a circle predict the next far better than two") {
  const auto node = [](double angle) {
    return detail::Node{Eigen::Vector2d(std::cos(angle), std::sin(angle)),
                        Eigen::Vector2d(-3 * std::sin(angle), 3 * std::cos(angle))};
  };
  const detail::Node first = node(0);
  const detail::Node second = node(0.03);
  const detail::Node third = node(0.05);
  const detail::Scaling scaling{detail::Vector::Ones(2), detail::Vector::Ones(2)};
  detail::Vector guess = (1 + 1e-6) * node(0.07).u;
  detail::sharpen_guess({&first, &second, &third}, scaling, guess);
  CHECK(guess.norm() == near(1, 1e-9));
  // Far beyond the nodes, the guess is left alone.
  const detail::Vector far = guess = (1 + 1e-6) * node(0.2).u;
  detail::sharpen_guess({&first, &second, &third}, scaling, guess);
  CHECK(guess == far);
}
