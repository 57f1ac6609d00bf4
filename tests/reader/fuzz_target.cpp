// Any bytes must give a model that can be evaluated, or an InputError.
#include <cstddef>
#include <cstdint>

#include "hopfline/error.hpp"
#include "hopfline/expression/evaluator.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's entry point.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace hopfline;
  try {
    const Model model = Model::parse({reinterpret_cast<const char*>(bytes), size});
    const detail::ModelData& file = model.data();
    const auto discretised =
        file.discretise ? file.discretise({.order = 4, .parameters = {file.parameter_values()}}) : nullptr;
    const detail::ModelData& data = discretised ? *discretised : file;
    const detail::Tape tape(data, data.equations, std::vector<int>(data.parameters.empty() ? 0 : 1));
    detail::Evaluator evaluator(tape, data.parameter_values());
    evaluator.set_constant_history(detail::evaluate(data.graph, data.starts, data.parameter_values()).data());
    if (!evaluator.run_with_derivatives()) static_cast<void>(evaluator.describe_failure());
    static_cast<void>(evaluator.kink());
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
