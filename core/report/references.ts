export const REFERENCES = {
  'Benjamini and Hochberg, 1995':
    'Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289–300.',
  'Benjamini and Yekutieli, 2001':
    'Benjamini Y, Yekutieli D (2001). The control of the false discovery rate in multiple testing under dependency. Annals of Statistics 29, 1165–1188.',
  'Brunner and Munzel, 2000':
    'Brunner E, Munzel U (2000). The nonparametric Behrens–Fisher problem: asymptotic theory and a small-sample approximation. Biometrical Journal 42, 17–25.',
  'DeMarco and Turkeltaub, 2018':
    'DeMarco AT, Turkeltaub PE (2018). A multivariate lesion symptom mapping toolbox and examination of lesion-volume biases and correction methods in lesion-symptom mapping. Human Brain Mapping 39, 4169–4182.',
  'Durnez et al., 2013':
    'Durnez J, Moerkerke B, Bartsch A, Nichols TE (2013). Alternative-based thresholding with application to presurgical fMRI. Cognitive, Affective, & Behavioral Neuroscience 13, 703–713.',
  'Firth, 1993': 'Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika 80, 27–38.',
  'Freedman and Lane, 1983':
    'Freedman D, Lane D (1983). A nonstochastic interpretation of reported significance levels. Journal of Business & Economic Statistics 1, 292–298.',
  'Friston et al., 1994':
    'Friston KJ, Worsley KJ, Frackowiak RSJ, Mazziotta JC, Evans AC (1994). Assessing the significance of focal activations using their spatial extent. Human Brain Mapping 1, 210–220.',
  'Genovese et al., 2002':
    'Genovese CR, Lazar NA, Nichols T (2002). Thresholding of statistical maps in functional neuroimaging using the false discovery rate. NeuroImage 15, 870–878.',
  'Holm, 1979':
    'Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics 6, 65–70.',
  'MacKinnon and White, 1985':
    'MacKinnon JG, White H (1985). Some heteroskedasticity-consistent covariance matrix estimators with improved finite sample properties. Journal of Econometrics 29, 305–325.',
  'McCullagh, 1980':
    'McCullagh P (1980). Regression models for ordinal data. Journal of the Royal Statistical Society B 42, 109–142.',
  'Mirman et al., 2018':
    'Mirman D, Landrigan J-F, Kokolis S, Verillo S, Ferrara C, Pustina D (2018). Corrections for multiple comparisons in voxel-based lesion-symptom mapping. Neuropsychologia 115, 112–123.',
  'Rorden et al., 2007':
    'Rorden C, Karnath H-O, Bonilha L (2007). Improving lesion-symptom mapping. Journal of Cognitive Neuroscience 19, 1081–1088.',
  'Smith and Nichols, 2009':
    'Smith SM, Nichols TE (2009). Threshold-free cluster enhancement: addressing problems of smoothing, threshold dependence and localisation in cluster inference. NeuroImage 44, 83–98.',
  'Wang et al., 2020':
    'Wang G, Sarkar A, Carbonetto P, Stephens M (2020). A simple new approach to variable selection in regression, with application to genetic fine mapping. Journal of the Royal Statistical Society B 82, 1273–1300.',
  'Westfall and Young, 1993':
    'Westfall PH, Young SS (1993). Resampling-Based Multiple Testing: Examples and Methods for p-Value Adjustment. Wiley.',
  'Winkler et al., 2014':
    'Winkler AM, Ridgway GR, Webster MA, Smith SM, Nichols TE (2014). Permutation inference for the general linear model. NeuroImage 92, 381–397.',
  'Worsley et al., 1996':
    'Worsley KJ, Marrett S, Neelin P, Vandal AC, Friston KJ, Evans AC (1996). A unified statistical approach for determining significant signals in images of cerebral activation. Human Brain Mapping 4, 58–73.',
  'Worsley, 2005':
    'Worsley KJ (2005). An improved theoretical P value for SPMs based on discrete local maxima. NeuroImage 28, 1056–1062.',
  'Yeh et al., 2018':
    'Yeh F-C, Panesar S, Fernandes D, Meola A, Yoshino M, Fernandez-Miranda JC, Vettel JM, Verstynen T (2018). Population-averaged atlas of the macroscale human structural connectome and its network topology. NeuroImage 178, 57–68.',
  'Zalesky et al., 2010':
    'Zalesky A, Fornito A, Bullmore ET (2010). Network-based statistic: identifying differences in brain networks. NeuroImage 53, 1197–1207.',
  'Zhang et al., 2014':
    'Zhang Y, Kimberg DY, Coslett HB, Schwartz MF, Wang Z (2014). Multivariate lesion-symptom mapping using support vector regression. Human Brain Mapping 35, 5861–5876.',
};

export type Reference = keyof typeof REFERENCES;
