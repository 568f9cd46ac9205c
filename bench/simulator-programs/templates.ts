// The forms of a random expression whose result is a scalar or a vector. All are exact and defined for all operands.
//
//   $T  the result's type      $S  its scalar          $K  $T, but never a constant     $A  abstract, of $T's kind
//   $B  bools, as many as $T   $U  the same, of u32    $I  the same, of i32             $F  the same, of f32
//   $N  numbers of any one type, as many as $T         $V  a vector of $S, any size     $W  a vector of bools
//   $b, $u, $i  one bool, u32 or i32                   $k  one u32, never a constant    $n  a literal from 0 to 31
//   #T, #U, #I  the names of those types

/** Splits a list that is written with two or more spaces, or a new line, between its entries. */
const list = (text: string) => text.trim().split(/\s{2,}/);

const ANY = list(`select($T, $T, $b)  select($T, $T, $B)  #T($N)  #T($S)  #T($B)`);

export const BOOL_FORMS = [
  ...ANY,
  ...list(`(!$T)  ($T & $T)  ($T | $T)  ($T == $T)  ($T != $T)
    ($N < $N)  ($N <= $N)  ($N > $N)  ($N >= $N)  ($N == $N)  ($N != $N)`),
];
export const SCALAR_BOOL_FORMS = list(`($b && $b)  ($b || $b)  ($b && $b && $b)  all($W)  any($W)  all($b)`);

export const INTEGER_FORMS = [
  ...ANY.filter((form) => form !== '#T($N)'),
  ...list(`($T + $T)  ($T - $T)  ($T * $T)  ($T + $S)  ($S * $T)  ($S - $T)  ($T + $A)  ($A * $T)  (~$T)
    ($T & $T)  ($T | $T)  ($T ^ $T)  ($T / (($T & #T(255)) + 1))  ($T % (($S & 63) + 1))
    ($T >> #U($n))  (($T & #T(255)) << ($U % 8))  min($T, $T)  max($T, $T)  max($T, #T($A))  abs($T)
    clamp($T, #T(2), #T(1000))  countOneBits($T)  countLeadingZeros($T)  countTrailingZeros($T)  reverseBits($T)
    firstLeadingBit($T)  firstTrailingBit($T)  extractBits($T, $u % 16, $u % 17)  insertBits($T, $T, $u % 16, $u % 17)
    bitcast<#T>($U)  bitcast<#T>($I)  #T($U)  #T($I)  #T(abs($F) * 0.75)  #T(dot($V, $V))`),
];
export const SIGNED_FORMS = list(`(-$T)  sign($T)  #T($F * 0.75)  #T(dot4I8Packed($u, $u))  #T(unpack4xI8($u).z)`);
export const UNSIGNED_FORMS = list(`#T(dot4U8Packed($u, $u))  #T(pack4xU8(vec4($u)))  #T(pack4xI8Clamp(vec4($i)))`);

/** These would be errors in a constant, for some operands. */
export const RUNTIME_INTEGER_FORMS = list(`($T / $K)  ($T % $K)  ($S / $K)  ($K << #U($k))  ($T >> #U($k))
  ($K << #U($n))  clamp($T, min($K, #T(5)), max($K, #T(5)))  extractBits($T, $k, $k)  insertBits($T, $T, $k % 40, $k % 40)`);

/** These keep a float whole and small. */
export const FLOAT_FORMS = [
  ...ANY.filter((form) => form !== '#T($N)'),
  ...list(`(-$T)  abs($T)  sign($T)  min($T, $T)  max($T, $T)  step($T, $T)  saturate($T)  #T($I % 16)  #T($U % 16)
    #T($F)  floor($T * 0.25)  ceil($T * .5)  round($T * 0x1p-1)  trunc($T * 75e-2)  (fract($T * 0.25) * 4)
    modf($T * 0.5).whole  floor(mix($T, $T, 0.5))`),
];

/** These keep it whole, and are clamped afterwards. */
export const GROWING_FLOAT_FORMS = list(`$T + $T  $T - $T  $T * $T  $T * $S  $S - $T  $T + $A  $A * $T  $T * $T + $T
  $T - $T * $T  fma($T, $T, $T)  #T(dot($V, $V))  ldexp($T, $I & #I(3))`);

/** Subgroup operations that are defined whichever lanes are active. */
export const SUBGROUP_FORMS = {
  bool: list(`#T(subgroupAll($b))  #T(subgroupAny($b))  #T(subgroupElect())`),
  integer: list(`subgroupAdd($T)  subgroupMul($T)  subgroupMin($T)  subgroupMax($T)  subgroupAnd($T)  subgroupOr($T)
    subgroupXor($T)  subgroupExclusiveAdd($T)  subgroupInclusiveAdd($T)  subgroupExclusiveMul($T)
    subgroupInclusiveMul($T)  subgroupBroadcastFirst($T)  #T(#U(subgroupBallot($b).x))`),
  float: list(`subgroupAdd($T)  subgroupMin($T)  subgroupMax($T)  subgroupExclusiveAdd($T)  subgroupInclusiveAdd($T)
    subgroupMul(sign($T))  subgroupExclusiveMul(sign($T))  subgroupInclusiveMul(sign($T))  subgroupBroadcastFirst($T)`),
};

/** Those that read a chosen lane, which must be active. `lane` and `lanes` are the built-in values. */
export const SHUFFLE_FORMS = list(`subgroupShuffle($T, $k % lanes)  subgroupShuffle($T, i32(lanes - 1 - lane))
  subgroupBroadcast($T, 3)  subgroupShuffleXor($T, 1)  subgroupShuffleXor($T, lanes - 1)
  select(#T(), subgroupShuffleUp($T, 2), lane >= 2)  select(#T(), subgroupShuffleDown($T, 1), lane + 1 < lanes)
  quadBroadcast($T, 2)  quadSwapX($T)  quadSwapY($T)  quadSwapDiagonal($T)`);
