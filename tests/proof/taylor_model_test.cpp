#include "hopfline/proof/taylor_model.hpp"

#include "hopfline/proof/unproved.hpp"
#include "support.hpp"

TEST_CASE("A Taylor model holds the values of a random formula") {
  using namespace hopfline::detail::proof;
  Random random(5);
  int checked = 0;
  for (int round = 0; round < 300; ++round) {
    const double centre = random.signed_size(0.1, 2);
    const double half = random.uniform(0.01, 0.6);
    const double sigma = round % 3 == 0 ? 1 : random.uniform(-1, 1);
    // A constant of a low order lowers that of all that it enters.
    TaylorModels models = {TaylorModel::in_sigma(centre, half) + TaylorModel::in_w(0, 0, 2 + round % 4)};
    std::vector<double> values = {centre + sigma * half};
    try {
      for (int step = 0; step < 6; ++step) {
        const std::size_t other = random.below(models.size());
        const TaylorModel& a = models.back();
        const double x = values.back();
        const std::array<std::function<TaylorModel()>, 9> operations = {
            [&] { return a.mapped(Function::exp); },  [&] { return a.mapped(Function::log); },
            [&] { return a.mapped(Function::sin); },  [&] { return a.mapped(Function::cos); },
            [&] { return a.mapped(Function::atan); }, [&] { return a.mapped(Function::erf); },
            [&] { return a.reciprocal(); },           [&] { return a * models[other]; },
            [&] { return a + models[other] * a; }};
        const std::array results = {std::exp(x), std::log(x),       std::sin(x),
                                    std::cos(x), std::atan(x),      std::erf(x),
                                    1 / x,       x * values[other], x + values[other] * x};
        const std::size_t choice = random.below(operations.size());
        if (std::abs(results.at(choice)) > 100) break;
        models.push_back(operations.at(choice)());
        values.push_back(results.at(choice));
        CHECK((models.back().at(sigma) - values.back()).least() < 1e-11);
        ++checked;
      }
    } catch (const Undefined&) {
      // As for the logarithm of a negative number.
    }
  }
  CHECK(checked > 1000);
}

TEST_CASE("A Taylor model excludes zero only where its function has none") {
  using namespace hopfline::detail::proof;
  Random random(6);
  int excluded = 0;
  for (int round = 0; round < 200; ++round) {
    // exp(iωτ) − exp(iθ) vanishes just where ωτ = θ.
    const std::array box = {random.uniform(1, 2), random.uniform(0, 0.2), random.uniform(0.5, 1),
                            random.uniform(0, 0.1)};
    const double theta = random.uniform(0.5, 2);
    const TaylorModel phase = TaylorModel::in_sigma(box[0], box[1]) * TaylorModel::in_w(box[2], box[3], 3);
    const bool excludes = (phase.on_unit_circle() - TaylorModel(theta).on_unit_circle()).excludes_zero();
    const bool has_zero =
        (box[0] - box[1]) * (box[2] - box[3]) <= theta && theta <= (box[0] + box[1]) * (box[2] + box[3]);
    CHECK(!(excludes && has_zero));
    excluded += excludes ? 1 : 0;
  }
  CHECK(excluded > 100);
}
