# These take thousands of tiny steps, on which a second thread costs more than it gives.
set(suites ToATarget "Estimator\\." Coverage ^Chaos ^Probabilit ^Spectra ^GaussianField ^Verification ^HardRegimes
  Dissipation Shocks ^MeshError ^Geometries ^SmallSignals ^Study ^Finish ExplicitSteps Accuracy ^Series)
list(JOIN suites | suites)
foreach(test IN LISTS mcmhd_tests_TESTS)
  if(test MATCHES "${suites}")
    set_tests_properties(${test} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
  endif()
endforeach()
