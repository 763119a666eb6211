(* Turns evidence about a formula's automaton into evidence about the formula, which is far quicker to check.
   It follows docs/encoding.md. Like all evidence, it need not be trusted. *)

open Proved

(* A variable, and the clauses that it satisfies when true and when false, by their numbers from 1. *)
type choice = { number : int; mutable if_true : int list; mutable if_false : int list }

let choices clauses =
  let known = Hashtbl.create 1024 in
  let note clause literal =
    let number = abs literal in
    if not (Hashtbl.mem known number) then Hashtbl.add known number { number; if_true = []; if_false = [] };
    let own = Hashtbl.find known number in
    if literal > 0 then own.if_true <- clause :: own.if_true else own.if_false <- clause :: own.if_false
  in
  let count = List.length clauses in
  List.iteri (fun i clause -> List.iter (note (count - i)) clause) (List.rev clauses);
  let all = Array.of_seq (Hashtbl.to_seq_values known) in
  Array.stable_sort (fun a b -> Int.compare a.number b.number) all;
  all

(* The state that follows the choice at [place]. *)
let state_after choices place = if place + 1 = Array.length choices then 1 else place + 2

(* From a letter such as "c12", with its quotes. *)
let clause_named name = if String.length name > 3 then int_of_string_opt (String.sub name 2 (String.length name - 3)) else None

(* The variables for which the run reads the word for true. *)
let model choices run =
  let moves = ref (match run with `List moves -> moves | _ -> []) and found = ref [] in
  let read place choice =
    let last = Printf.sprintf {|"%d"|} (state_after choices place) in
    let rec word letters =
      match !moves with
      | `List [ label; `Stringlit target ] :: rest ->
        moves := rest;
        let letters = match label with `Stringlit name -> clause_named name :: letters | _ -> letters in
        if target = last then letters else word letters
      | _ -> letters
    in
    if word [] = List.rev_map Option.some choice.if_true then found := Number.of_int choice.number :: !found
  in
  Array.iteri read choices;
  Model !found

(* The CNF for one arch is the formula again, with other variables and without the clauses that always hold. *)
let refutation clauses choices blocks text =
  let block state = if state < Array.length blocks then blocks.(state) else 0 in
  let count = List.length clauses and next_inner = ref (Array.length choices + 1) in
  let is_dropped = Array.make (count + 1) false and on_path = ref [] and on_crossings = ref [] in
  let see place { number; if_true; if_false } =
    let first_block word =
      let inner = !next_inner in
      next_inner := inner + Stdlib.max 0 (List.length word - 1);
      block (if !next_inner > inner then inner else state_after choices place)
    in
    let for_true = first_block if_true in
    let for_false = first_block if_false in
    match (if_true, if_false) with
    | [ a ], [ b ] when a <> b -> on_crossings := (if a < b then number else -number) :: !on_crossings
    | [ a ], ([] | [ _ ]) | [], [ a ] -> is_dropped.(a) <- true
    | _ -> on_path := (if for_true < for_false then number else -number) :: !on_path
  in
  Array.iteri see choices;
  let rec is_tautology = function a :: (b :: _ as rest) -> a = b || is_tautology rest | _ -> false in
  List.iteri (fun i clause -> if is_tautology (List.sort Int.compare (List.rev_map abs clause)) then is_dropped.(i + 1) <- true) clauses;
  let dropped, kept = List.partition (Array.get is_dropped) (List.init count succ) in
  let literals = Array.of_list (List.rev_append !on_path (List.rev !on_crossings)) and kept = Array.of_list kept in
  let highest = Array.fold_left (fun _ choice -> choice.number) 0 choices in
  let literal l =
    let own = if abs l <= Array.length literals then literals.(abs l - 1) else highest + abs l in
    if l > 0 then own else -own
  in
  let original id = if id <= Array.length kept then kept.(id - 1) else max_int in
  let steps () = Lrat.read ~literal ~original ~taken:count ~flawed:(fun _ _ -> ()) text in
  (* A RAT step knows nothing of the dropped clauses. *)
  Refuted (Next (Delete (List.rev_map Number.of_int dropped), steps))

(* [None] if the evidence is of another kind. *)
let find clauses (evidence : Json.t) =
  let member key = function `Assoc members -> List.assoc_opt key members | _ -> None in
  let inside kind key = Option.bind (member kind evidence) (member key) in
  match (inside "witness" "run", inside "lrat" "bound", inside "lrat" "blocks", inside "lrat" "proof") with
  | _, Some (`Intlit "0"), Some blocks, Some proof ->
    let block = function `Intlit digits -> Option.value (int_of_string_opt digits) ~default:0 | _ -> 0 in
    Some (refutation clauses (choices clauses) (Array.of_list (Json.list block blocks)) (Json.string proof))
  | Some run, None, _, _ -> Some (model (choices clauses) run)
  | _ -> None
