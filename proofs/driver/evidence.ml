(* A certificate's evidence. The theorem holds for any evidence, so a wrong value from here
   can only get a true certificate rejected. *)

open Proved

(* ---- Bit strings ---- *)

let base64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

let bytes text =
  let found = Buffer.create 16 in
  let digit (held, count) c =
    match String.index_opt base64 c with
    | None -> if c = '=' then (held, count) else Json.fail "expected base64"
    | Some six when count < 2 -> ((held lsl 6) lor six, count + 6)
    | Some six ->
      let held = (held lsl 6) lor six in
      Buffer.add_uint8 found ((held lsr (count - 2)) land 255);
      (held land 255, count - 2)
  in
  ignore (String.fold_left digit (0, 0) text);
  Buffer.contents found

let bit bytes i = (Char.code bytes.[i / 8] lsr (i mod 8)) land 1 = 1

let bit_list text =
  let bytes = bytes text in
  List.init (8 * String.length bytes) (bit bytes)

let bit_mask text =
  let before bit higher =
    match higher with
    | N0 -> if bit then Npos XH else N0
    | Npos higher -> Npos (if bit then XI higher else XO higher)
  in
  List.fold_left (Fun.flip before) N0 (List.rev (bit_list text))

let bit_table sets text =
  let bytes = bytes text in
  if sets > 32 || String.length bytes <> Stdlib.max 8 ((1 lsl sets) / 8) then
    Json.fail "expected a table of 2^%d bits" sets;
  let rec branch set paid =
    if set = sets then if bit bytes paid then Everything else Nothing
    else
      match (branch (set + 1) paid, branch (set + 1) (paid lor (1 lsl set))) with
      | Nothing, Nothing -> Nothing
      | Everything, Everything -> Everything
      | if_owed, if_paid -> Branch (if_owed, if_paid)
  in
  branch 0 0

(* ---- The kinds of evidence ---- *)

(* Returns the evidence about [built], and the first fault inside one of its strings, which is known once it is checked.
   Such a string is read as showing nothing, since the format leaves it unchecked where a claim needs no evidence. *)
let read (instance : Instance.t) built ~format value =
  let open Json in
  let flaw = ref None in
  let note_flaw what place cause = if !flaw = None then flaw := Some (Printf.sprintf "in %s%s: %s" what place cause) in
  let coded what decode nothing value =
    let text = string value in
    try decode text
    with Malformed (place, cause) ->
      note_flaw what place cause;
      nothing
  in
  let state value = States.named instance (string value) in
  let letter value = Instance.number (Lazy.force instance.letters) (string value) in
  let path =
    list (function
      | `List [ read; target ] -> (nullable letter read, state target)
      | _ -> fail "expected [letter, state]")
  in
  let order = lazy (States.in_order instance built) and items = list (nullable Number.read_32_bits) in
  let places value = States.places order (items value) in
  let vectors = list (list Number.read_32_bits) in
  let witness value =
    let keys = members [ "start"; "run"; "arches"; "rest" ] value in
    ignore (required keys "arches" (list (list string)), required keys "rest" (list string));
    { start = required keys "start" state; moves = required keys "run" path }
  in
  let lasso value =
    let keys = members [ "start"; "prefix"; "cycle"; "suffix" ] value in
    let part key = required keys key path in
    { lasso_start = required keys "start" state; prefix = part "prefix"; cycle = part "cycle"; suffix = part "suffix" }
  in
  let ceiling sets value =
    let keys = members [ "level"; "deficits"; "table" ] value in
    let ceiling_level = required keys "level" Number.read in
    let table = coded "a table" (bit_table sets) Nothing in
    match (optional keys "deficits" vectors, optional keys "table" table) with
    | Some listed, None -> { ceiling_level; ceiling_rests = Listed listed }
    | None, Some table -> { ceiling_level; ceiling_rests = Tabled table }
    | _ -> fail "an entry has either `deficits` or a `table`"
  in
  let invariant value =
    let keys = members [ "sets"; "entries"; "states" ] value in
    let invariant_sets = required keys "sets" (list (list letter)) in
    let ceilings = required keys "entries" (list (ceiling (List.length invariant_sets))) in
    { invariant_sets; ceilings; ceiling_places = required keys "states" places }
  in
  let refutation value =
    let keys = members [ "bound"; "blocks"; "proof" ] value in
    let bound = required keys "bound" Number.read and listed = required keys "blocks" items in
    let flawed line = note_flaw "the proof" (Printf.sprintf ", line %d" line) in
    let blocks = States.places order listed and proof = Lrat.read ~flawed (required keys "proof" string) in
    (* No true bound need be higher, and the formula for such a one could fill the memory. *)
    if N.leb bound (Number.of_digits (string_of_int (List.length listed))) then { bound; blocks; proof } else { bound = N0; blocks; proof = No_more }
  in
  let balance value =
    let keys = members [ "level"; "deficits" ] value in
    { balance_level = required keys "level" Number.read; deficits = required keys "deficits" vectors }
  in
  let tally value =
    if format < 2 then fail "this evidence needs kesu-certificate/2";
    let keys = members [ "sets"; "entries"; "blocks" ] value in
    let tally_sets = required keys "sets" (list (list letter)) in
    { tally_sets; balances = required keys "entries" (list balance); tally_blocks = required keys "blocks" places }
  in
  let numbers = list Number.read_32_bits in
  let pair value =
    let keys = members [ "block"; "missing"; "letter"; "steps" ] value in
    {
      pair_block = required keys "block" Number.read_32_bits;
      pair_missing = required keys "missing" (coded "a pair" bit_mask N0);
      pair_letter = optional keys "letter" letter;
      pair_steps = required keys "steps" numbers;
    }
  in
  let search value =
    let keys = members [ "lists"; "pairs"; "starts" ] value in
    { lists = required keys "lists" vectors; pairs = required keys "pairs" (list pair); starts = required keys "starts" numbers }
  in
  let prices value =
    if format < 4 then fail "this evidence needs kesu-certificate/4";
    let keys = members [ "blocks"; "levels"; "searches" ] value in
    let price_blocks = required keys "blocks" places in
    { price_blocks; block_levels = required keys "levels" numbers; searches = required keys "searches" (list search) }
  in
  let floor value =
    let keys = members [ "level"; "missing" ] value in
    let floor_bits = required keys "missing" (coded "a label" bit_list []) in
    { floor_level = required keys "level" Number.read; floor_bits }
  in
  let labelling value =
    let keys = members [ "entries"; "states" ] value in
    { floors = required keys "entries" (list floor); floor_places = required keys "states" places }
  in
  let run value =
    let keys = members [ "start"; "run" ] value in
    { start = required keys "start" state; moves = required keys "run" path }
  in
  let suite value =
    if format < 3 then fail "this evidence needs kesu-certificate/3";
    let keys = members [ "runs"; "blocks" ] value in
    ignore (required keys "blocks" items);
    required keys "runs" (list run)
  in
  let keys = members [ "witness"; "cycle"; "invariant"; "lrat"; "tally"; "prices"; "labels"; "suite" ] value in
  let evidence =
    {
      its_witness = optional keys "witness" witness;
      its_cycle = optional keys "cycle" lasso;
      its_invariant = optional keys "invariant" invariant;
      its_lrat = optional keys "lrat" refutation;
      its_tally = optional keys "tally" tally;
      its_prices = optional keys "prices" prices;
      its_labels = optional keys "labels" labelling;
      its_runs = Option.value (optional keys "suite" suite) ~default:[];
    }
  in
  (evidence, flaw)
