(* From the states that a certificate names or lists to those of the automaton that the proved code has built.
   Like all evidence, a wrong result here can only get a true certificate rejected. *)

open Proved

(* No automaton here has a state with so high a number. *)
let nowhere = Number.of_int max_int

(* A number as kesu writes it. *)
let numeral text =
  match int_of_string_opt text with Some n when n >= 0 && n < max_int && string_of_int n = text -> Some n | _ -> None

let uncounted (instance : Instance.t) name =
  match instance.states with
  | Some names -> Instance.number names name
  | None -> Option.fold (numeral name) ~none:nowhere ~some:(fun n -> Number.of_int (n + 1))

(* Under [length], a state is named [STATE@LETTERS]. *)
let named (instance : Instance.t) name =
  match (instance.narrowing.longest, String.rindex_opt name '@') with
  | None, _ -> uncounted instance name
  | Some _, None -> nowhere
  | Some most, Some at -> (
    let digits = String.sub name (at + 1) (String.length name - at - 1) in
    match Option.map (fun _ -> Number.of_digits digits) (numeral digits) with
    | Some letters when N.leb letters most -> counted most (uncounted instance (String.sub name 0 at), letters)
    | _ -> nowhere)

let counted_name (instance : Instance.t) most =
  let names = Hashtbl.create 1024 in
  Option.iter (Instance.Names.iter (fun name q -> Hashtbl.add names (Number.to_int q) name)) instance.states;
  fun state ->
    let q, letters = N.div_eucl (N.pred (Npos state)) (N.succ most) in
    let q = int_of_string (Number.to_string q) in
    Option.value (Hashtbl.find_opt names q) ~default:(string_of_int (q - 1)) ^ "@" ^ Number.to_string letters

(* The states of [built] in canonical order. *)
let in_order (instance : Instance.t) (built : automaton) =
  let ends = List.rev_append built.initial built.final in
  let all = List.fold_left (fun found ((p, _), q) -> p :: q :: found) ends built.transitions in
  let sorted_by key compare =
    let keyed = List.rev_map (fun q -> (key q, q)) all in
    List.rev_map snd (List.sort_uniq (fun (a, _) (b, _) -> compare b a) keyed)
  in
  match instance.narrowing.longest with
  | None -> sorted_by Number.to_int Int.compare
  | Some most -> sorted_by (counted_name instance most) Instance.canonical

(* A certificate's list with an item for each state, as a map. *)
let places order items =
  let rec pair found = function
    | q :: states, item :: items -> pair (put q item found) (states, items)
    | _ -> found
  in
  pair blank (Lazy.force order, items)
