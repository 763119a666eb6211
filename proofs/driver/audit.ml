(* Reads an instance and a certificate, asks the proved checker, and words its verdict. *)

type verdict = Accepted | Rejected | Malformed | Undecided

let status = function Accepted -> 0 | Rejected -> 1 | Malformed -> 2 | Undecided -> 3

exception Stop of verdict * string

let stop verdict format = Printf.ksprintf (fun message -> raise (Stop (verdict, message))) format

let load contents path read =
  let after_path cause = String.trim (List.hd (List.rev (String.split_on_char ':' cause))) in
  try read (Json.parse (contents path)) with
  | Sys_error cause -> stop Malformed "error: cannot read %S: %s" path (String.escaped (after_path cause))
  | Json.Malformed ("", cause) -> stop Malformed "error: %S: %s" path cause
  | Json.Malformed (place, cause) -> stop Malformed "error: %S: at %s: %s" path place cause

let format value =
  match Json.string value with
  | "kesu-certificate/1" -> 1
  | "kesu-certificate/2" -> 2
  | "kesu-certificate/3" -> 3
  | "kesu-certificate/4" -> 4
  | other -> Json.fail "unknown format %S" other

(* The digest is not compared: the evidence is checked against this very automaton. *)
let certificate instance value =
  let members = Json.members [ "format"; "claim"; "sha256"; "evidence" ] value in
  let format = Json.required members "format" format in
  ignore (Json.required members "sha256" Json.string);
  let words () = Json.required members "evidence" (Claim.words instance) in
  let claim = Json.required members "claim" Claim.read words in
  (claim, Json.required members "evidence" (Evidence.read instance ~format))

(* The size of Σ, by the function that the checker itself uses. *)
let letter_count automaton =
  Option.fold ~none:0 ~some:(fun useful -> List.length (Proved.sigma_of useful)) (Proved.trim automaton)

(* The check of a suite goes through its sequences one by one, to a depth of k. It is not begun if they
   could number over 2^35, which as bits would fill the 4 GiB that kesu takes by default. *)
let refuse_if_vast automaton k =
  let sigma = letter_count automaton in
  let length = float_of_string (Number.to_string k) in
  if length > 2. ** 24. || float sigma ** length > 2. ** 35. then
    stop Undecided "undecided: the sequences of up to %s out of %d letters are too many for the memory" (Number.to_string k) sigma

let audit contents instance_path certificate_path =
  let instance = load contents instance_path Instance.read in
  let claim, (evidence, flaw) = load contents certificate_path (certificate instance) in
  (match claim with Suite (k, _) -> refuse_if_vast instance.automaton k | _ -> ());
  if Proved.kesu_audit instance.automaton claim evidence then
    let runs = match claim with Suite (_, words) -> Printf.sprintf "\n  runs       %d" (List.length words) | _ -> "" in
    (Accepted, Printf.sprintf "proved: %s\n  letters    %d%s" (Claim.to_string claim) (letter_count instance.automaton) runs)
  else
    let why = Option.value flaw ~default:"`kesu check` says why" in
    (Rejected, Printf.sprintf "rejected: the evidence does not show \"%s\"; %s" (Claim.to_string claim) why)

(* The verdict and its text. [contents] gives the text of a file by its path. *)
let judge contents instance_path certificate_path =
  try audit contents instance_path certificate_path with
  | Stop (verdict, message) -> (verdict, message)
  | Stack_overflow -> (Undecided, "undecided: out of stack; try again after `ulimit -s unlimited`")
  | Out_of_memory -> (Undecided, "undecided: out of memory")
