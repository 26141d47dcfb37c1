interface Entry {
  label: string;
  scheme: string;
}

/** Schemes to start from. Any other name, mask or symbol can be typed. */
export const CATALOGUE: readonly Entry[] = [
  { label: 'Paper: interpolatory (2, 3), n = 2', scheme: 'interpolatory:2,3:2' },
  { label: 'Paper: interpolatory (2, 3), n = 1', scheme: 'interpolatory:2,3:1' },
  { label: 'Paper: interpolatory (2, 3), n = 3', scheme: 'interpolatory:2,3:3' },
  { label: 'Paper: interpolatory (2, 5), n = 1', scheme: 'interpolatory:2,5:1' },
  { label: 'Paper: box spline, n = 2', scheme: 'box-spline:2' },
  { label: 'Paper: approximating, n = 2, ℓ = 1', scheme: 'approximating:2,1' },
  { label: 'Four points, with tension w', scheme: '[-w, 0, 1/2+w, 1, 1/2+w, 0, -w]' },
  { label: 'Chaikin’s corner cutting', scheme: 'bspline:2:2' },
  { label: 'Cubic B-spline', scheme: 'bspline:2:3' },
  { label: 'Dubuc–Deslauriers, six points', scheme: 'dubuc-deslauriers:2:3' },
  { label: 'Dubuc–Deslauriers, ternary', scheme: 'dubuc-deslauriers:3:2' },
  { label: 'Daubechies, 2 vanishing moments', scheme: 'daubechies:2' },
  { label: 'Pseudo-spline (3, 1)', scheme: 'pseudo-spline:3,1' },
  {
    label: 'Cubic Hermite, a matrix mask',
    scheme:
      '{"matrixMask": [\n [["1/2", "3/4"], ["-1/8", "-1/8"]],\n [[1, 0], [0, "1/2"]],\n [["1/2", "-3/4"], ["1/8", "-1/8"]]]}',
  },
  { label: 'Bilinear', scheme: 'bilinear' },
  { label: 'Bicubic B-spline', scheme: 'bicubic-bspline' },
  { label: 'Kobbelt', scheme: 'kobbelt' },
  { label: 'Three-direction box spline', scheme: 'box-spline-3:2,2,1' },
  { label: 'Loop', scheme: 'loop' },
  { label: 'Butterfly', scheme: 'butterfly' },
  { label: '√3', scheme: 'sqrt3' },
  { label: 'Quincunx', scheme: 'quincunx' },
];
