// Every key of a case. The parser refuses all others, and `mcmhd keys` and docs/keys.md print these texts.
#include "src/problem/keys.hpp"

#include <algorithm>
#include <stdexcept>

namespace mcmhd {
namespace {

std::vector<CaseTable> tables_of_equations() {
  return {
      {"mesh",
       "The box and its cells.",
       "boundaries.md",
       {{"lower", "", "The lower corner of the box: a list of one, two or three coordinates."},
        {"upper", "", "The upper corner of the box."},
        {"cells", "", "The number of cells along each axis."},
        {"components", "the dimension, but at least 2", "The number of components of a vector: 2 or 3."},
        {"spacing", "equal cells", "A table that stretches some axes."}}},
      {"mesh.spacing",
       "Each is an increasing function of `s`, which runs from 0 to 1 along an axis that is not periodic.",
       "stretched-meshes.md",
       {{"x", "equal cells", "Where the faces lie along x, such as `\"tanh(3*(2*s - 1))\"`."},
        {"y", "equal cells", "The same along y."},
        {"z", "equal cells", "The same along z."}}},
      {"time",
       "The end time and the steps. Give at most one of `dt_over_h`, `dt` and `cfl`. The step is shortened so that "
       "it divides `end`.",
       "time-steps.md",
       {{"end", "", "The end time. A run starts at 0."},
        {"dt_over_h", "`0.5`", "The step, over the shortest side of a cell."},
        {"dt", "none", "The step itself."},
        {"cfl", "none", "The Courant number of the median sample at time 0. It suits any units."},
        {"adaptive", "`false`", "With `cfl`: each sample takes each step from its own present state."},
        {"integrator", "`\"implicit\"` at order 1, else `\"auto\"`",
         "The kind of step: `\"implicit\"`, `\"explicit\"`, or `\"auto\"` for the cheaper of the two."},
        {"outputs", "the end time", "The times at which statistics are taken, in any order."}}},
      {"physics",
       "The coefficients of the equations. All numbers may depend on random variables.",
       "method.md",
       {{"mu", "", "The shear viscosity. It may be zero."},
        {"lambda", "`0`", "The second viscosity, at least -2 mu / 3."},
        {"zeta", "", "The resistivity. It may be zero, and a case without a magnetic field leaves it out."},
        {"gamma", "", "The adiabatic exponent: at least 1, and above 1 for an ideal gas."},
        {"a", "`1`", "The factor a in a barotropic gas's pressure, a rho^gamma + b rho."},
        {"b", "`0`", "The factor b in that pressure."},
        {"kappa", "`0`", "The heat conductivity of an ideal gas, whose heat flux is -kappa grad T."},
        {"gravity", "zero", "The acceleration of gravity, as a vector."},
        {"gas", "`\"barotropic\"`", "`\"barotropic\"`, or `\"ideal\"` for a gas with an energy equation."}}},
      {"initial",
       "The initial data, as expressions in `x`, `y`, `z` and the random variables.",
       "case-file.md",
       {{"rho", "", "The density."},
        {"u", "", "The velocity, as a vector."},
        {"B", "no magnetic field", "The magnetic field, as a vector without divergence."},
        {"A", "none", "A vector potential, in place of `B`. Below 3D one expression stands for its third component."},
        {"p", "", "The pressure. Only an ideal gas has this key."}}},
      {"boundary.SIDE",
       "SIDE is `x_lower`, `x_upper`, `y_lower` and so on. An axis without boundaries is periodic. Values may depend "
       "on the place, on `t` and on random variables.",
       "boundaries.md",
       {{"type", "", "`\"wall\"`, `\"slip\"`, `\"inflow\"`, `\"outflow\"` or `\"periodic\"`."},
        {"u", "zero at a wall", "The velocity of a no-slip wall or an inflow, as a vector."},
        {"B", "zero", "The tangential field at a wall, or `\"conducting\"`. At an inflow, the whole field."},
        {"T", "`\"insulating\"`", "The temperature of a wall, for an ideal gas."},
        {"rho", "", "The density of an inflow."},
        {"p", "", "The pressure of an inflow of ideal gas."}}},
      {"walls",
       "Short for two no-slip walls at rest on the last axis, as in the paper.",
       "boundaries.md",
       {{"B_lower", "", "The tangential components of the field at the lower wall, as a list."},
        {"B_upper", "", "The same at the upper wall."}}},
      {"forcing",
       "Sources, as expressions in the coordinates, `t` and the random variables.",
       "turbulence.md",
       {{"rho", "zero", "The mass that is added per volume and time."},
        {"m", "zero", "The force per volume, as a vector."},
        {"f", "zero", "A term that is added to u x B - zeta curl B. It has the entries that `initial.A` has."},
        {"E", "zero", "The heating of an ideal gas, per volume and time."}}}};
}

std::vector<CaseTable> tables_of_inputs() {
  return {{"random.NAME",
           "A random variable, vector or field. A plain number or list in place of the table fixes it.",
           "random-inputs.md",
           {{"distribution", "",
             "`\"uniform\"`, `\"normal\"`, `\"lognormal\"`, `\"log_uniform\"`, `\"beta\"`, `\"gamma\"` or "
             "`\"gaussian_field\"`."},
            {"count", "a single variable", "Makes a vector of so many independent entries."},
            {"min", "none; 0 for beta",
             "The lower bound. Uniform and log-uniform variables need it, and it truncates a normal or lognormal one."},
            {"max", "none; 1 for beta", "The upper bound, likewise."},
            {"mean", "0 for a field", "The mean of a normal variable or of a field."},
            {"std", "", "The standard deviation of a normal variable or of a field."},
            {"mu", "", "The mean of a lognormal variable's logarithm."},
            {"sigma", "", "The standard deviation of that logarithm."},
            {"alpha", "", "The first shape parameter of a beta variable."},
            {"beta", "", "The second shape parameter of a beta variable."},
            {"shape", "", "The shape of a gamma variable."},
            {"scale", "", "The scale of a gamma variable."},
            {"covariance", "`\"gaussian\"` for a field",
             "For a normal vector, its matrix. For a field, `\"gaussian\"`, `\"exponential\"` or `\"matern\"`."},
            {"correlation_length", "", "The correlation length of a field that has no `spectrum`."},
            {"smoothness", "`1.5`", "The smoothness of a Matern covariance, from 0.1 to 100."},
            {"modes", "enough for 95% of the variance, up to 255", "The number of sines and cosines in a field."},
            {"spectrum", "none", "A field's energy in a shell, as an expression in the wave number `k`."},
            {"k_min", "`0`", "The least wave number of that spectrum."},
            {"k_max", "", "The largest wave number of that spectrum."},
            {"solenoidal", "a scalar field", "Makes a vector field, with this share of its energy free of divergence."},
            {"correlation_time", "constant in time", "Makes a field that changes in time, for a forcing."}}},
          {"define",
           "Names for expressions that the case uses more than once.",
           "case-file.md",
           {{"NAME", "none", "An expression, which serves wherever its contents would."}}},
          {"data.NAME",
           "An array from a file, which expressions read as `NAME(x, y)`.",
           "arrays.md",
           {{"file", "", "An HDF5, netCDF-4, `.npy` or `.npz` file."},
            {"dataset", "the file's only array", "The name of the array in the file."}}}};
}

std::vector<CaseTable> tables_of_outputs() {
  return {
      {"observables.NAME",
       "A number to record for each sample. A plain expression in place of the table is integrated over the box.",
       "observables.md",
       {{"max", "none", "The largest value of an expression in the box."},
        {"min", "none", "Its least value."},
        {"at", "none", "A point at which to take `value`."},
        {"value", "none", "The expression to take at that point."},
        {"probability", "none", "A condition on other observables. The mean is the probability that it holds."},
        {"formula", "none", "An expression in other observables."},
        {"growth_rate", "none", "The exponential growth rate of such an expression."},
        {"time_mean", "none", "Its mean over time."},
        {"peak", "none", "Its largest value over time."},
        {"first_time", "none", "The first time at which a condition holds."},
        {"between", "the whole run", "The first and the last time, for the four keys above."}}},
      {"output",
       "What the result holds.",
       "result-file.md",
       {{"samples", "`false`", "Keep the fields of every sample."},
        {"history", "false, but true for `mcmhd solve`", "Record the mass, the energy and div B after every step."},
        {"deviation", "true, but false with `[accuracy]`", "The samples' mean absolute distance from their mean."},
        {"moments", "`2`", "4 adds the skewness and the kurtosis."},
        {"spectra", "`false`", "Mean spectra and structure functions along periodic axes."},
        {"resume", "where they save work", "Whether to keep the sums from which a larger run resumes."},
        {"series", "none", "Further times for the observables: a list, or a number of equal intervals."},
        {"fields", "`true`", "The components that get statistics, such as `[\"rho\", \"B\"]`, or `false` for none."}}}};
}

std::vector<CaseTable> tables_of_methods() {
  return {
      {"accuracy",
       "Asks for a total error, of the samples and the mesh together. The run then chooses the order, the meshes and "
       "the samples.",
       "accuracy.md",
       {{"of", "all observables", "The observables that must meet the target, or `\"fields\"`."},
        {"relative", "none", "The error that is allowed, as a share of the mean: 0.01 is 1%."},
        {"absolute", "none", "The error that is allowed, in the mean's units. With both, the larger counts."},
        {"max_cells", "what the memory holds", "The most cells along the longest axis."}}},
      {"sampling",
       "How many samples to solve, and how to draw them.",
       "sampling.md",
       {{"samples", "", "The number of samples. `mcmhd solve` and a case with `[accuracy]` do not need it."},
        {"seed", "`0`", "The seed of the random draws."},
        {"batch", "to suit the hardware", "How many samples advance together. It never changes the result."},
        {"method", "`\"monte_carlo\"`",
         "`\"monte_carlo\"`, `\"sobol\"`, `\"chaos\"`, `\"multilevel\"` or `\"multilevel_sobol\"`."},
        {"scrambles", "`8`", "The independent scrambles of Sobol points, whose spread gives the error."},
        {"levels", "down to about 16 cells", "The number of meshes of a multilevel run."},
        {"target_error", "none", "Sample until the standard error of the mean fields is this small."},
        {"min_samples", "`256`", "The fewest samples of a run to a target."},
        {"max_samples", "100,000; 2^20 with `[accuracy]`", "The most samples of a run to a target or an accuracy."},
        {"store_megabytes", "256 on a CPU, 2000 on a GPU", "Memory for the samples that the deviation needs again."},
        {"disk_megabytes", "half of the free space", "Disk space for the same."},
        {"store_folder", "beside the result", "The folder for those samples."},
        {"points", "none", "A CSV file with your own values of the random variables."},
        {"wide_draws", "`true`", "Lets a chaos expansion draw further into the tails, with weights."}}},
      {"scheme",
       "The discretisation in space.",
       "high-order.md",
       {{"epsilon", "`0.6`", "The exponent of the first order's artificial diffusion, above -1."},
        {"order", "1, but 4 with `[accuracy]`", "1 for the paper's scheme, or 2 or 4."},
        {"length", "`1`", "The problem's length. The artificial diffusion is speed (h / length)^epsilon."},
        {"speed", "`1`", "The problem's speed, in that formula."}}},
      {"solver",
       "The nonlinear solver of implicit steps.",
       "solver.md",
       {{"tolerance", "`1e-8`", "From 1e-15 to below 1. `\"auto\"` solves only as far as the mesh's error warrants."}}},
      {"stopping",
       "Stops a sample whose solution grows too large.",
       "method.md",
       {{"bound", "", "A sample stops when rho, or a component of u or B, reaches this size."},
        {"after", "`\"freeze\"`", "A stopped sample counts with its last state, or with `\"zero\"` as zero."}}},
      {"study",
       "The paper's error studies, for `mcmhd study`.",
       "studies.md",
       {{"repeats", "`40`", "The number L of repeats over which an error is averaged."},
        {"reference_samples", "`500`", "The number M of samples in the reference."},
        {"sizes", "none", "The numbers of samples N for the statistical errors."},
        {"levels", "none", "The meshes for the total errors, as a list of tables."},
        {"resample", "`false`", "A bootstrap: draws the repeats of the statistical errors from the reference."},
        {"reference_method", "as `sampling.method`", "`\"monte_carlo\"` or `\"sobol\"`, for the reference."},
        {"repeat_method", "as `sampling.method`", "The same for the repeats."},
        {"resample_levels", "`false`", "A bootstrap for the total errors: each level solves M samples once."},
        {"surrogate", "`false`", "Takes the samples from a chaos expansion on each mesh."},
        {"surrogate_samples", "`256`", "The most solves for one such expansion."}}},
      {"study.levels",
       "Each entry of that list.",
       "studies.md",
       {{"cells", "", "The cells along x, or along all axes. They must divide those of `mesh.cells`."},
        {"samples", "", "The number of samples N on that mesh."}}}};
}

}  // namespace

const std::vector<CaseTable>& case_tables() {
  static const std::vector<CaseTable> tables = [] {
    std::vector<CaseTable> all;
    for (const auto& part : {tables_of_equations(), tables_of_inputs(), tables_of_outputs(), tables_of_methods()})
      all.insert(all.end(), part.begin(), part.end());
    return all;
  }();
  return tables;
}

std::vector<std::string> top_table_names() {
  std::vector<std::string> names;
  for (const CaseTable& table : case_tables()) names.push_back(table.name.substr(0, table.name.find('.')));
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

std::vector<std::string> keys_of(const std::string& table) {
  for (const CaseTable& known : case_tables()) {
    if (known.name != table) continue;
    std::vector<std::string> names;
    names.reserve(known.keys.size());
    for (const CaseKey& key : known.keys) names.push_back(key.name);
    return names;
  }
  throw std::logic_error("no table of keys is named " + table);
}

}  // namespace mcmhd
